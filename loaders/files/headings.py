"""Reading a header of two rows, in which a heading such as "Check in" stands over "Date" and "Time"."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from graphopt.loaders.files.layout import header_score, is_figure, is_known, is_units
from graphopt.loaders.names import ROLES, spellings

Row = Sequence[str]


@dataclass(frozen=True)
class MergedCells:
    """A block of a worksheet's cells that is shown as one, with the value of its top left cell."""

    rows: range
    columns: range


def whole_header(
    rows: Sequence[Row], at: int, wanted: Collection[str], merged: Sequence[MergedCells] = ()
) -> tuple[list[str], int]:
    """Return the heading of each column, and the last row of the header of which row ``at`` is a part.

    Two rows are joined only if row ``at`` would not do alone, so a title or a row of groups above a complete
    header changes nothing.

    >>> rows = [["Name", "Start", "", "End", ""], ["", "Date", "Time", "Date", "Time"], ["Ann", "1.5.24"]]
    >>> whole_header(rows, 0, ())
    (['Name', 'Start Date', 'Start Time', 'End Date', 'End Time'], 1)
    """
    for top in (at, at - 1):
        if not 0 <= top < len(rows) - 1:
            continue
        width = max(len(rows[top]), len(rows[top + 1]))
        upper, lower = (
            [cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows[top : top + 2]
        )
        if not any(lower) or any(map(is_figure, lower)) or is_units(lower):
            continue
        blocks = [block for block in merged if top in block.rows]
        groups = _spread(upper, lower, blocks)
        is_merged_down = any(top + 1 in block.rows for block in blocks)
        if top == at:
            joins = is_merged_down or _has_subheadings(upper, groups, lower, rows[top + 2 :], wanted)
        else:
            joins = _lacks_headings(groups, lower) and (is_merged_down or _is_upper_row(upper, wanted))
        if joins:
            repeats = Counter(cell.casefold() for cell in lower)
            return [
                _joined(group, cell, wanted, is_unique=repeats[cell.casefold()] == 1)
                for group, cell in zip(groups, lower, strict=True)
            ], top + 1
    return list(rows[at]), at


def _spread(upper: Row, lower: Row, blocks: Sequence[MergedCells]) -> list[str]:
    """Return the upper heading of each column. Where no cells are merged, one reaches to the next."""
    groups = list(upper)
    for at in range(1, len(groups)):
        if blocks:
            continues = any(at in block.columns[1:] for block in blocks)
        else:
            continues = bool(lower[at - 1] and lower[at])
        if continues and not groups[at]:
            groups[at] = groups[at - 1]
    return groups


def _has_subheadings(
    upper: Row, groups: Row, lower: Row, below: Sequence[Row], wanted: Collection[str]
) -> bool:
    """Return whether the row below a header holds more headings, and is not the first row of data.

    It must fill a gap in the header or repeat a word, be mostly known names, and stand above figures.
    """
    filled = [at for at, cell in enumerate(lower) if cell]
    subdivides = not all(upper[at] for at in filled) or len({lower[at] for at in filled}) < len(filled)
    if not subdivides or any(character.isdigit() for cell in lower for character in cell):
        return False
    known = sum(is_known(lower[at], wanted) or is_known(f"{groups[at]} {lower[at]}", wanted) for at in filled)
    heads_figures = any(is_figure(row[at]) for row in below[:3] for at in filled if at < len(row))
    return 2 * known > len(filled) > 1 and heads_figures


def _lacks_headings(groups: Row, lower: Row) -> bool:
    """Return whether the row above a header names a column that it leaves blank, or tells two apart."""
    pairs = set(zip(groups, lower, strict=True))
    return any(group and not cell for group, cell in pairs) or len(pairs) > len(set(lower))


def _is_upper_row(upper: Row, wanted: Collection[str]) -> bool:
    """Return whether a row holds headings, and is not a title or a line such as "Site: North"."""
    is_caption = any(cell.endswith(":") or is_figure(cell) for cell in upper)
    return not is_caption and header_score(upper, wanted) > 1


def _joined(group: str, cell: str, wanted: Collection[str], *, is_unique: bool) -> str:
    """Name a column by both of its headings, or by the one that says what it holds."""
    if not group or not cell or group == cell:
        return group or cell
    for name in (f"{group} {cell}", f"{cell} {group}", *([cell] if is_unique else [])):
        if is_known(name, wanted):
            return name
    # Names are matched without what they have in brackets, so these are recognised too.
    if cell.casefold() == "date" and (side := _side(group)):
        return f"{side.title()} Date ({group})"
    return f"{cell} ({group})" if _side(cell) else f"{group} {cell}"


def _side(name: str) -> str | None:
    """Return "start" or "end" if this is a usual name for either."""
    key = spellings(name[:200])[0]
    return next((role for role in ("start", "end") if any(key in tier for tier in ROLES[role])), None)
