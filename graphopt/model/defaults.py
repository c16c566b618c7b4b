"""Defaults for the values that mobility data lacks. Each one that is used is reported as an assumption."""

import math
import re
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from graphopt.model.schema import (
    CASE_DATE,
    FACILITIES,
    HOSPITALS,
    KNOWN_CASE,
    PASS_THROUGH,
    PEOPLE,
    RESIDENCES,
    NodeTable,
    plain,
)
from graphopt.model.schema import PREVALENCE as PREVALENCE
from graphopt.model.tables import OWN_UNIT, Data, flagged, positions
from graphopt.runtime.wording import amount, counted

HOURS_UNIT = "person-hours a day"

_NO_KNOWN_CASE = (
    'With equal probabilities and default costs nobody is a known case, so plans come close to "close the '
    'largest".'
)
_DEFAULT_PROBABILITY = re.compile(r"Everyone (?:else )?is infected with probability (\d[\d.e-]*\d|0)\b.*")
# The assumptions are what keeps the prevalence, and whether the user chose it, in stores and in exports.
STATED_PREVALENCE = re.compile(r"infected with probability (\d(?:[\d.e-]*\d)?)")
FROM_CASES = "went unreported"  # The prevalence was derived from the number of known cases.
_AS_GIVEN = ", as given"
_ROUNDING = 0.005  # A sentence may give only three digits.


def in_categories(facilities: pd.DataFrame, names: frozenset[str]) -> npt.NDArray[np.bool_]:
    """Return whether each facility's category, in the form that ``plain`` gives, is among ``names``."""
    category = facilities["category"]
    matching = [name for name in category.dropna().unique() if plain(name) in names]
    return category.isin(matching).to_numpy()


def fill_defaults(
    people: pd.DataFrame, facilities: pd.DataFrame, visits: pd.DataFrame, prevalence: float | None
) -> tuple[list[str], str]:
    """Fill every missing column and empty cell in place. Return the assumptions and the unit of cost.

    The default isolation cost depends on which costs are given. If closure costs are, it is the cost of
    closing every facility divided by the population. If only some isolation costs are, it is their mean. If
    no costs are, it is 24 person-hours a day. The default closure cost of a facility is the sum over its
    visitors of their isolation cost times their share of the day there. ``prevalence`` is as in
    :func:`fill_beside_cases`.
    """
    assumptions: list[str] = []

    def fill(frame: pd.DataFrame, column: str, default: Any, sentence: str, *, quietly: bool = False) -> None:
        """Fill one column, and note it. ``quietly`` omits the note if the whole column was missing."""
        empty = frame[column].isna().to_numpy() if column in frame else np.ones(len(frame), dtype=bool)
        given = frame[column].to_numpy() if column in frame else default
        frame[column] = np.where(empty, default, given).astype(bool if column == "protected" else float)
        if empty.all() and not quietly:
            assumptions.append(sentence[0].upper() + sentence[1:])
        elif empty.any() and not empty.all():
            assumptions.append(f"Where {column} is empty ({counted(int(empty.sum()), 'row')}): {sentence}")

    def is_given(frame: pd.DataFrame, column: str) -> bool:
        return column in frame and bool(frame[column].notna().any())

    for table, frame in ((PEOPLE, people), (FACILITIES, facilities)):
        for numeric in table.numeric_columns:
            if numeric.default is not None:
                fill(frame, numeric.name, numeric.default, f"it is {numeric.default:g}.", quietly=True)
    assumptions += fill_beside_cases(people, prevalence)
    prevalence = PREVALENCE if prevalence is None else prevalence
    sentence = f"everyone is infected with probability {prevalence:g} (--prevalence)."
    fill(people, "infection_probability", prevalence, sentence)

    if "category" not in facilities:
        facilities["category"] = pd.Series(None, index=facilities.index, dtype="str")
    homes, hospitals = in_categories(facilities, RESIDENCES), in_categories(facilities, HOSPITALS)
    fill(people, "protected", False, "the person may be isolated.", quietly=True)
    passages = flagged(facilities, PASS_THROUGH) & ~homes & ~hospitals
    sentence = _protection_sentence(int(homes.sum()), int(hospitals.sum()), int(passages.sum()))
    fill(facilities, "protected", homes | hospitals | passages, sentence)

    headcount = people["headcount"].to_numpy()
    unit = OWN_UNIT
    if is_given(facilities, "closure_cost"):
        # Missing closure costs are derived from the isolation costs below, so their mean stands in here.
        all_closures = math.fsum(facilities["closure_cost"].fillna(facilities["closure_cost"].mean()))
        per_person = all_closures / (math.fsum(headcount) or 1)
        sentence = (
            f"isolating a person costs {amount(per_person)}: that of closing every facility ÷ the population."
        )
        fill(people, "isolation_cost", per_person * headcount, sentence)
    elif is_given(people, "isolation_cost"):
        has_cost = people["isolation_cost"].notna()
        per_person = math.fsum(people["isolation_cost"][has_cost]) / (math.fsum(headcount[has_cost]) or 1)
        sentence = f"isolating a person costs {amount(per_person)}, the mean of the others."
        fill(people, "isolation_cost", per_person * headcount, sentence)
    else:
        unit = HOURS_UNIT
        sentence = "costs are person-hours lost a day. Isolating a person costs 24."
        fill(people, "isolation_cost", 24 * headcount, sentence)

    visit_cost = (
        visits["time"].to_numpy() * people["isolation_cost"].to_numpy()[positions(visits["person"], people)]
    )
    closure = np.bincount(positions(visits["facility"], facilities), visit_cost, len(facilities))
    if unit == HOURS_UNIT:
        sentence = "closing a facility costs the hours that its visitors spend there in a day."
    else:
        sentence = "closing a facility costs each visitor's isolation cost × their share of the day there."
    fill(facilities, "closure_cost", closure, sentence)

    if unit == HOURS_UNIT and people["infection_probability"].nunique() == 1:
        assumptions.append(_NO_KNOWN_CASE)
    return assumptions, unit


def fill_beside_cases(people: pd.DataFrame, prevalence: float | None) -> list[str]:
    """If a line list has marked the people, fill their empty infection probabilities in place.

    ``prevalence`` is None if the user gave none. The assumption that was made is returned.
    """
    if not _has_case_columns(people) or not (empty := people["infection_probability"].isna()).any():
        return []
    share = background_prevalence(people) if prevalence is None else prevalence
    people.loc[empty, "infection_probability"] = share
    reason = (
        ", as if one infection went unreported for each current case, up to 1%" if prevalence is None else ""
    )
    return [f"Everyone else is infected with probability {share:.3g}{reason} (--prevalence)."]


def forget_default_probability(people: pd.DataFrame, assumptions: list[str]) -> None:
    """Empty the infection probabilities that an export's ``assumptions`` show to be defaults, in place.

    A new line list then gets the same result on the export as on its source. Those sentences are removed.
    """
    for found in filter(None, [_DEFAULT_PROBABILITY.fullmatch(line) for line in assumptions]):
        if "infection_probability" in people:
            given = people["infection_probability"]
            is_default = np.isclose(given, float(found[1]), rtol=_ROUNDING, atol=0)
            people["infection_probability"] = given.mask(is_default)
        assumptions[:] = [line for line in assumptions if line not in (found[0], _NO_KNOWN_CASE)]


def has_default_probability(data: Data) -> npt.NDArray[np.bool_]:
    """Return, for each person, whether all that is known of them is the prevalence, chosen or not.

    The answer is the same for data that was read, stored or exported. It is false for everybody if the source
    gave everybody a probability.
    """
    people, stated = data.people, _stated_prevalence(data.assumptions)
    if stated is None:
        return np.zeros(len(people), dtype=bool)
    is_near = np.isclose(people["infection_probability"], float(stated[1]), rtol=_ROUNDING, atol=0)
    return np.asarray(is_near & ~flagged(people, KNOWN_CASE))


def is_prevalence_chosen(assumptions: list[str]) -> bool:
    """Return whether the user chose the prevalence that these assumptions state."""
    if (stated := _stated_prevalence(assumptions)) is None or FROM_CASES in stated.string:
        return False
    return _AS_GIVEN in stated.string or float(stated[1]) != PREVALENCE  # Earlier releases did not say.


def with_chosen_prevalence(assumptions: list[str]) -> list[str]:
    """Return the assumptions, saying that the user chose their prevalence.

    >>> with_chosen_prevalence(["Everyone is infected with probability 0.01 (--prevalence)."])
    ['Everyone is infected with probability 0.01, as given (--prevalence).']
    """
    return [
        line if _AS_GIVEN in line else STATED_PREVALENCE.sub(rf"\g<0>{_AS_GIVEN}", line)
        for line in assumptions
    ]


def _stated_prevalence(assumptions: list[str]) -> re.Match[str] | None:
    """Return the last mention, since a load adds its own assumptions after those of an export."""
    return next(filter(None, map(STATED_PREVALENCE.search, reversed(assumptions))), None)


def background_prevalence(people: pd.DataFrame) -> float:
    """Return the default infection probability of the people who are not known cases.

    The usual 1% would hide a few known cases among far more imagined ones. So there are taken to be as many
    unreported infections as current cases, and at least one, as long as that stays below the usual default.

    >>> background_prevalence(pd.DataFrame({"known_case": [True] * 2 + [False] * 1000}))
    0.002
    """
    is_case = people[KNOWN_CASE].eq(True).to_numpy(bool, na_value=False)
    headcount = (
        people["headcount"].fillna(1).to_numpy(float) if "headcount" in people else np.ones(len(people))
    )
    others = math.fsum(headcount[~is_case])
    return min(PREVALENCE, max(int(is_case.sum()), 1) / others) if others else PREVALENCE


def empty_cells(table: NodeTable, frame: pd.DataFrame) -> pd.DataFrame:
    """Return, for each standard column but the id, which of its cells are missing or empty."""
    return frame.reindex(columns=table.columns[1:]).isna()


def remember_defaults(data: Data, table: NodeTable, derived: pd.DataFrame) -> None:
    """Record that the cells for which ``derived`` is true hold defaults, with their present values."""
    frame = getattr(data, table.name)
    data._defaults[table.name] = _comparable(table, frame).where(derived).assign(id=frame["id"])


def derived_cells(data: Data, table: NodeTable) -> pd.DataFrame:
    """Return, for each row of a table and each standard column, whether the cell holds a default.

    A category counts as one if it was inferred from the visits. A cell that was edited after the data was
    read does not, and nor does any of data that was not read.
    """
    frame = getattr(data, table.name)
    derived = empty_cells(table, frame) & False
    if (defaults := data._defaults.get(table.name)) is not None:
        defaults = defaults.reindex(positions(frame["id"], defaults)).set_axis(frame.index)
        derived |= defaults[derived.columns] == _comparable(table, frame)
    return derived


def _comparable(table: NodeTable, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the standard columns but the id, in types that can hold an empty cell."""
    types = {name: "str" if name == "category" else "float64" for name in table.columns[1:]}
    return frame[list(types)].astype(types)


def _has_case_columns(people: pd.DataFrame) -> bool:
    return {KNOWN_CASE, CASE_DATE, "infection_probability"} <= set(people.columns)


def _protection_sentence(homes: int, hospitals: int, passages: int) -> str:
    kinds = [counted(count, noun) for count, noun in ((homes, "residence"), (hospitals, "hospital")) if count]
    if passages:
        kinds.append(f"{counted(passages, 'place')} that people only pass through")
    if not kinds:
        return "no category marks a home or a hospital, so any facility may be closed."
    return f"protected from closure: {' and '.join(kinds)}, and nothing else."
