"""Warning when the rows that ``skip_bad_rows`` leaves out are too many, or too alike, to be mere slips."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders import roles
from graphopt.loaders.files.sheet import Sheet, as_text
from graphopt.loaders.options import LoadOptions
from graphopt.model.ids import CodedIds
from graphopt.notes.loading import MANY_BAD_ROWS, WHOLLY_LOST
from graphopt.notes.note import Note

_SMALL_SHARE = 0.05
# For each role, the fewest rows whose loss is warned of. One garbled row may name a facility that does not
# exist.
_WATCHED = {"category": 1, "facility": 2}


@dataclass(frozen=True)
class LabelTally:
    """Which categories, or which facilities, the bad and the good rows of a log or of a piece of it name."""

    role: str
    bad: Counter[str]  # The number of bad rows with each label.
    good: pa.Array  # The labels of the good rows.


def tally(sheet: Sheet, options: LoadOptions) -> list[LabelTally]:
    """Return a tally of the sheet's categories and one of its facilities, if it has columns for them."""
    bad, header, tallies = sheet.bad_rows(), list(sheet.columns), []
    for role in _WATCHED:
        usual = roles.usual(header, role)
        if columns := roles.given(header, role, options) or (usual and [usual]):
            parts = [as_text(sheet.columns[column]).fill_null("") for column in columns]
            labels = CodedIds.of(pc.binary_join_element_wise(*parts, "+") if parts[1:] else parts[0])
            names = pc.utf8_trim_whitespace(labels.names)
            labels = labels.renamed(pc.utf8_lower(names) if role == "category" else names)
            codes, counts = np.unique(labels.codes[bad], return_counts=True)
            lost = Counter(dict(zip(labels.names.take(codes).to_pylist(), counts.tolist(), strict=True)))
            del lost[""]
            tallies.append(LabelTally(role, lost, labels.take(~bad).pruned().names))
    return tallies


def warnings(count: int, rows: int, tallies: Sequence[LabelTally]) -> list[Note]:
    """Return the warnings for leaving out ``count`` of a log's ``rows``."""
    found = []
    if count > _SMALL_SHARE * rows:
        found.append(MANY_BAD_ROWS(share=count / rows, bad=count, rows=rows))
    for role, fewest in _WATCHED.items():
        lost = _wholly_lost([one for one in tallies if one.role == role])
        if lost.total() >= fewest:
            names = sorted(lost, key=lambda name: (-lost[name], name))
            found.append(WHOLLY_LOST[role](lost=len(lost), names=names))
    return found


def _wholly_lost(tallies: Sequence[LabelTally]) -> Counter[str]:
    """Return the number of rows of each label that only bad rows have."""
    lost: Counter[str] = Counter()
    for one in tallies:
        lost.update(one.bad)
    for one in tallies:
        candidates = pa.array(list(lost), pa.large_string())
        for name in one.good.filter(pc.is_in(one.good, candidates)).to_pylist():
            del lost[name]
    return lost
