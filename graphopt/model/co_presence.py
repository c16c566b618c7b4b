"""The user's choice about co-presence, as data keeps it: in two columns of facilities and one assumption.

The choice is that of the option ``co_presence``: True for every model, None for all but the paper's, and
False for none.
"""

import pandas as pd

from graphopt.model.schema import CO_PRESENCE, CO_PRESENCE_ALWAYS

_MEASURED = (
    "Risk follows how long people really overlap at each facility, and not what an average day implies. A "
    "place with few meetings is drawn towards the mean of its category."
)
SENTENCES = {
    None: f"{_MEASURED} The paper's model leaves this out (--no-co-presence turns it off).",
    True: f"{_MEASURED} As asked, this holds under the paper's model too (--co-presence).",
    False: "As asked, each visitor is taken to come at random times of the day (--no-co-presence).",
}
# Earlier releases multiplied ``transmission`` itself, and said so in a sentence that begins like this.
_FOLDED = "Transmission is multiplied by the observed overlap"
STILL_FOLDED = (
    f"{_FOLDED} of an earlier log at the facilities whose transmission came from a table. Give that table "
    "again with the visits, to have it measured afresh."
)


def choose(facilities: pd.DataFrame, assumptions: list[str], choice: bool | None) -> None:
    """Make the facilities and the assumptions say this choice, in place."""
    if choice:
        facilities[CO_PRESENCE_ALWAYS] = True
    elif choice is False:
        for name in facilities.columns.intersection([CO_PRESENCE.name, CO_PRESENCE_ALWAYS]):
            del facilities[name]
    state(assumptions, choice)


def state(assumptions: list[str], choice: bool | None) -> None:
    """Put the sentence for this choice in place of that for any other."""
    assumptions[:] = [*(line for line in assumptions if line not in SENTENCES.values()), SENTENCES[choice]]


def choice_in(assumptions: list[str]) -> bool | None:
    """Return the choice that these assumptions state."""
    stated = (choice for choice, sentence in SENTENCES.items() if sentence in assumptions)
    return next(stated, is_folded(assumptions) or None)


def is_folded(assumptions: list[str]) -> bool:
    """Return whether an earlier release has put co-presence into ``transmission``."""
    return any(line.startswith(_FOLDED) for line in assumptions)
