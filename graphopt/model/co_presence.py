"""Estimating co-presence from a log's overlap, and keeping the user's choice about it.

The choice is that of the option ``co_presence``: True for every model, None for all but the paper's, and
False for none. Data keeps it in two columns of facilities and one assumption.
"""

import numpy as np
import pandas as pd

from graphopt.model.schema import CO_PRESENCE, CO_PRESENCE_ALWAYS
from graphopt.notes import data as notes

_NOTES = {None: notes.CO_PRESENCE, True: notes.CO_PRESENCE_ALWAYS, False: notes.NO_CO_PRESENCE}


def estimated(overlap: pd.DataFrame, facilities: pd.DataFrame) -> "pd.Series[float]":
    """Return observed ÷ modelled overlap for each facility, drawn towards the mean of its category.

    Meetings are taken as Poisson events, with a gamma prior that weighs as much as one meeting::

        co-presence = (observed + meeting) / (modelled + meeting / mean)

    So a place where the mean implies n meetings has the weight n / (n + 1) for its own ratio, and none gets
    0. In the same way a category is drawn towards all facilities, and those towards 1. Where people stay so
    long that they could not overlap as much as the mean says, the most that they could takes its place.
    """
    places = overlap.reindex(facilities["id"], fill_value=0.0).set_axis(facilities.index)
    places["weighted"] = places["meeting"] * places["modelled"]

    def drawn(sums: pd.DataFrame, mean: "pd.Series[float]") -> "pd.Series[float]":
        mean = mean.clip(upper=sums["most"] / sums["modelled"])
        meeting = sums["weighted"] / sums["modelled"]
        return ((sums["observed"] + meeting) / (sums["modelled"] + meeting / mean)).fillna(mean)

    factors = pd.Series(1.0, facilities.index)
    for groups in (np.zeros(len(places)), pd.factorize(facilities["category"])[0]):
        factors = drawn(places.groupby(groups).transform("sum"), factors)
    return drawn(places, factors)


def choose(facilities: pd.DataFrame, assumptions: list[str], choice: bool | None) -> None:
    """Make the facilities and the assumptions say this choice, in place."""
    if choice:
        facilities[CO_PRESENCE_ALWAYS] = True
    elif choice is False:
        for name in facilities.columns.intersection([CO_PRESENCE.name, CO_PRESENCE_ALWAYS]):
            del facilities[name]
    state(assumptions, choice)


def state(assumptions: list[str], choice: bool | None) -> None:
    """Put the note for this choice in place of that for any other."""
    assumptions[:] = [*notes.without(assumptions, *_NOTES.values()), _NOTES[choice]()]


def is_stated(assumptions: list[str]) -> bool:
    return bool(notes.among(assumptions, *_NOTES.values()))


def choice_in(assumptions: list[str]) -> bool | None:
    """Return the choice that these assumptions state."""
    stated = (choice for choice, note in _NOTES.items() if note.first_in(assumptions))
    return next(stated, is_folded(assumptions) or None)


def is_folded(assumptions: list[str]) -> bool:
    """Return whether an earlier release has put co-presence into ``transmission``."""
    return bool(notes.among(assumptions, notes.FOLDED, notes.STILL_FOLDED))
