"""The user's choice about co-presence, as data keeps it: in two columns of facilities and one assumption.

The choice is that of the option ``co_presence``: True for every model, None for all but the paper's, and
False for none.
"""

import pandas as pd

from graphopt.model.schema import CO_PRESENCE, CO_PRESENCE_ALWAYS
from graphopt.notes import data as notes

_NOTES = {None: notes.CO_PRESENCE, True: notes.CO_PRESENCE_ALWAYS, False: notes.NO_CO_PRESENCE}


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


def choice_in(assumptions: list[str]) -> bool | None:
    """Return the choice that these assumptions state."""
    stated = (choice for choice, note in _NOTES.items() if note.first_in(assumptions))
    return next(stated, is_folded(assumptions) or None)


def is_folded(assumptions: list[str]) -> bool:
    """Return whether an earlier release has put co-presence into ``transmission``."""
    return bool(notes.among(assumptions, notes.FOLDED, notes.STILL_FOLDED))
