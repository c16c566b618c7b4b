"""The coordinates in a log, which scatter around each facility, and show when one id names two places."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders import nodes
from graphopt.loaders.cells.numbers import Floats
from graphopt.loaders.files.sheet import Sheet, as_text
from graphopt.loaders.names import named
from graphopt.loaders.stays.sorting import Ints, first_rows
from graphopt.model.ids import CodedIds
from graphopt.notes.columns import FAR_APART
from graphopt.notes.note import Note

_KM_PER_DEGREE = 111.2
_FAR_APART_KM = 2  # Phones' positions within one large site differ by less.


def columns_in(columns: list[str]) -> list[str]:
    """Return the columns of the latitude and the longitude, or no columns unless there are both."""
    found = [named(columns, *nodes.WELL_KNOWN[name]) for name in ("latitude", "longitude")]
    return list(filter(None, found)) if all(found) else []


@dataclass(frozen=True)
class Positions:
    """For each facility, the rows that have its first and its outermost coordinates, or -1 if it has none."""

    first: Ints
    outermost: Ints  # Its rows are the southern, northern, western and eastern ends.
    extent: Floats  # The diagonal of the box round the coordinates, in kilometres.

    @classmethod
    def of(
        cls, sheet: Sheet, columns: list[str], rows: Ints, codes: npt.NDArray[np.int32], count: int
    ) -> "Positions":
        """Find them among ascending ``rows``, whose facilities have these ``codes`` out of ``count``."""
        latitude, longitude = (_degrees(sheet.columns[column])[rows] for column in columns)
        known = ~np.isnan(latitude + longitude) & ((latitude != 0) | (longitude != 0))  # 0, 0 is no fix.
        rows, codes = rows[known], codes[known]

        bounds, outermost = [], []
        for degrees in (latitude[known], -latitude[known], longitude[known], -longitude[known]):
            least = np.full(count, 360.0)
            np.minimum.at(least, codes, degrees)
            bounds.append(least)
            is_least = degrees == least[codes]
            outermost.append(first_rows(codes[is_least], rows[is_least], count))
        south, north, west, east = bounds[0], -bounds[1], bounds[2], -bounds[3]
        across = np.minimum(east - west, 360 - (east - west)) * np.cos(np.radians((south + north) / 2))
        first = first_rows(codes, rows, count)
        extent = np.where(first >= 0, np.hypot(north - south, across) * _KM_PER_DEGREE, 0)
        return cls(first, np.array(outermost), extent)

    def rows_for(self, mentions: Ints) -> Ints:
        """Return a row of coordinates for each facility, in the order of the rows that first mention them."""
        listed = np.argsort(mentions)[np.sum(mentions < 0) :]
        return np.where(self.first >= 0, self.first, mentions)[listed]

    def defining_rows(self) -> Ints:
        """Return the rows that would give the same positions without the others."""
        rows = np.append(self.first, self.outermost)
        return rows[rows >= 0]

    def warnings(self, sheet: Sheet, key: list[str]) -> list[Note]:
        """Return a warning if one id, in the columns ``key``, has coordinates that are far apart."""
        if not (far := np.flatnonzero(self.extent > _FAR_APART_KM)).size:
            return []
        worst = far[np.argmin(self.first[far])]
        name = "+".join(str(as_text(sheet.columns[column][self.first[worst] :][:1])[0]) for column in key)
        joined = ("facility", "+".join(["NAME", *key]))
        kilometres = self.extent[worst]
        return [FAR_APART(column=key[0], id=name, kilometres=kilometres, ids=len(far), confirm=joined)]


def _degrees(cells: pa.ChunkedArray) -> Floats:
    """Parse coordinates, which have no separator for thousands, with either decimal mark."""
    if pa.types.is_floating(cells.type):
        return np.asarray(cells.cast(pa.float64()))
    coded = CodedIds.of(as_text(cells))
    texts = pc.replace_substring(pc.utf8_trim_whitespace(coded.names), ",", ".")
    valid = pc.match_substring_regex(texts, r"^-?\d{1,3}(\.\d*)?$")
    return np.asarray(pc.if_else(valid, texts, None).cast(pa.float64()))[coded.codes]
