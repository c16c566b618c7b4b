"""Reading the outlines that a map shows from GeoJSON. Only coordinates are kept, and no property."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from graphopt.model.problem import Floats
from graphopt.runtime import decoding, user_files
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option

MOST_MEGABYTES = 200

# How many lists enclose each line of a geometry.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_REMEDY = "Give a GeoJSON file of polygons or lines, such as QGIS exports."


def read_boundaries(given: str | os.PathLike[str] | Mapping[str, Any]) -> tuple[Floats, ...]:
    """Return each ring or line of a GeoJSON file, or of its content, as rows of east and north.

    >>> read_boundaries({"type": "LineString", "coordinates": [[1, 52, 30], [2, 53, 35]]})[0].tolist()
    [[1.0, 52.0], [2.0, 53.0]]
    """
    if isinstance(given, str | os.PathLike):
        name, content = str(given), _parsed(Path(given))
    else:
        name, content = option("boundaries"), given
    try:
        lines = tuple(line for line in _lines(content) if len(line) > 1)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise InputError(f"{name} has a shape whose coordinates cannot be read. {_REMEDY}") from None
    if not lines:
        raise InputError(f"{name} has no outline. {_REMEDY}")
    return lines


def _parsed(path: Path) -> Any:
    with user_files.failures(path, "read"), path.open("rb") as file:
        content = file.read(MOST_MEGABYTES * 10**6 + 1)
    if len(content) > MOST_MEGABYTES * 10**6:
        raise InputError(
            f"{path} is larger than {MOST_MEGABYTES} MB. Simplify its outlines, or keep only your area."
        )
    try:  # Names may be in any encoding, and are not used.
        return json.loads(decoding.preview(content))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}. {_REMEDY}") from None


def _lines(shape: Any) -> Iterator[Floats]:
    kind = shape.get("type") if isinstance(shape, Mapping) else None
    if kind == "Feature":
        yield from _lines(shape.get("geometry"))
    elif kind in _MEMBERS:
        for member in shape[_MEMBERS[kind]]:
            yield from _lines(member)
    elif kind in _DEPTHS:
        lines = [shape["coordinates"]]
        for _ in range(_DEPTHS[kind]):
            lines = [inner for outer in lines for inner in outer]
        for line in lines:
            points = np.array([(east, north) for east, north, *_ in line], dtype=np.float64)
            if not np.isfinite(points).all():
                raise ValueError("A coordinate is not a number.")
            yield points
