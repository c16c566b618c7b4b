"""Parsing numbers as people write them: 1,200.50, 1.200,50, 12%, € 30."""

import contextlib
import operator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders import roles, threads
from graphopt.loaders.cells.text import NOTHING
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet, as_text
from graphopt.loaders.inference import Rule, if_all, if_any
from graphopt.loaders.names import CURRENCY_CODES, PERCENT, named, words
from graphopt.model.ids import CodedIds
from graphopt.notes.files import DECIMAL_MARK
from graphopt.runtime.options import option
from graphopt.runtime.wording import listed, quoted

Floats = npt.NDArray[np.float64]

_CURRENCY = rf"(?:us|ca?|au?|nz|r)?\p{{Sc}}|{'|'.join(CURRENCY_CODES)}"
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"  # Such as 1,234, which either decimal mark fits.
_VALID = {
    ".": r"^[+-]?((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)(e[+-]?\d+)?$",
    ",": r"^[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)(e[+-]?\d+)?$",
}
_MARK_NAMES = {".": "point", ",": "comma"}
_MARK_CHOICE = "decimal mark"
_EVIDENCE_ROWS = 2_000


def _likelier_mark(point_margin: int) -> str | None:
    return "." if point_margin > 0 else "," if point_margin < 0 else None


_IS_PLAIN = if_all("has only plain numbers")
_HAS_POINTS = if_any("has points")
_HAS_COMMAS = if_any("has commas")
_HAS_AMBIGUOUS_NUMBERS = if_any("has numbers that either decimal mark fits")
_DECIMAL_MARK: Rule[int, str | None] = Rule("decimal mark", operator.add, _likelier_mark)


@dataclass(frozen=True)
class Parsed:
    """The numbers in a column, and which of its cells hold something else."""

    values: Floats  # NaN where a cell is empty or bad.
    bad: npt.NDArray[np.bool_]


def numbers(sheet: Sheet, column: str, context: LoadContext, advice: str, *, money: bool = False) -> Floats:
    """Return a column's numbers, with NaN for empty cells. Other cells are rejected with ``advice``."""
    parsed = parse(sheet, column, context, money=money, percent=not money)
    sheet.reject(parsed.bad, column, "is not a number", advice)
    return parsed.values


def parse(
    sheet: Sheet, column: str, context: LoadContext, *, money: bool = False, percent: bool = False
) -> Parsed:
    """Parse a column, and reject no cell. ``money`` allows a currency, and ``percent`` a percent sign."""
    cells = sheet.columns[column]
    scale = 100 if percent and set(PERCENT) & set(words(sheet.heading(column))) else 1
    if (values := _parse_plain(sheet, column, context)) is not None:
        infinite = np.isinf(values)
        values = np.where(infinite, np.nan, values) if infinite.any() else values
        return Parsed(values / scale if scale != 1 else values, infinite)

    coded = CodedIds.of(as_text(cells))
    texts = _normalised(coded.names)
    empty = np.asarray(pc.is_in(texts, NOTHING))
    in_percent = np.asarray(pc.ends_with(texts, "%")) & percent
    if percent:
        texts = pc.replace_substring_regex(texts, r" ?%$", "")
    if money:
        texts = _without_currency(texts, sheet, column)
    texts = _ungrouped(texts)
    mark = _decimal_mark(texts, coded, sheet, column, context)
    valid = pc.match_substring_regex(texts, _VALID[mark])
    bare = pc.replace_substring(pc.replace_substring(texts, "." if mark == "," else ",", ""), ",", ".")
    values = np.asarray(pc.if_else(valid, bare, None).cast(pa.float64())) / np.where(in_percent, 100, scale)
    values[np.isinf(values)] = np.nan
    return Parsed(values[coded.codes], coded.where(np.isnan(values) & ~empty))


def _parse_plain(sheet: Sheet, column: str, context: LoadContext) -> Floats | None:
    """Return the values if all are written as programs write them, and a point must be a decimal point."""
    cells = sheet.columns[column]
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return np.asarray(cells.cast(pa.float64(), safe=False))
    texts, values = as_text(cells), None
    with contextlib.suppress(pa.ArrowInvalid):
        texts[:_EVIDENCE_ROWS].cast(pa.float64())  # A failing cast is slow, so a few are tried first.
        values = threads.to_floats(lambda chunk: chunk.cast(pa.float64()), texts)
    if not sheet.formats.infer(_IS_PLAIN, column, values is not None):
        return None
    given = _given_mark(column, context)
    commas_likely = given == "," or (sheet.separator in (";", "\t", "|") and not given)
    if commas_likely and sheet.formats.infer(_HAS_POINTS, column, _contains(texts, ".")):
        top = as_text(sheet.top(column)[:_EVIDENCE_ROWS])
        if given or _likelier_mark(_point_margin(top)) != ".":
            return None
    if _contains(as_text(sheet.top(column)[:_EVIDENCE_ROWS]), "."):
        context.choices.record(_MARK_CHOICE, _MARK_NAMES["."], column)
    return values


def _given_mark(column: str, context: LoadContext) -> str | None:
    """Return the decimal mark that the user gave, or else the one that a recipe has for this column."""
    repeated = context.choices.repeated(_MARK_CHOICE, column)
    return context.options.decimal or next((mark for mark in ".," if _MARK_NAMES[mark] == repeated), None)


def _contains(texts: pa.Array, mark: str) -> bool:
    return bool(pc.any(pc.match_substring(texts, mark)).as_py())


def _normalised(texts: pa.Array) -> pa.Array:
    """Return texts in lower case, trimmed, and with ordinary digits and minus signs."""
    folded = pc.utf8_lower(pc.utf8_normalize(texts, "NFKC"))
    return pc.replace_substring(pc.utf8_trim_whitespace(folded), "−", "-")


def _ungrouped(texts: pa.Array) -> pa.Array:
    """Remove the spaces or apostrophes between thousands."""
    grouped = pc.match_substring_regex(texts, r"^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?$")
    if not pc.any(grouped).as_py():
        return texts
    return pc.if_else(grouped, pc.replace_substring_regex(texts, "[ '’]", ""), texts)


def _without_currency(texts: pa.Array, sheet: Sheet, column: str) -> pa.Array:
    """Remove currency signs and codes, and refuse a column that mixes currencies."""
    signs = pc.struct_field(pc.extract_regex(texts, r"(?P<sign>\p{Sc})"), "sign").drop_null().unique()
    codes = pc.struct_field(pc.extract_regex(texts, f"(?P<code>{'|'.join(CURRENCY_CODES)})"), "code")
    for found in (signs.to_pylist(), codes.drop_null().unique().to_pylist()):
        if len(found) > 1:
            fault = f"mixes {listed(sorted(sign.upper() for sign in found))}"
            raise sheet.refusal(column, f"{sheet.name}, column {quoted(column)} {fault}", "Use one currency.")
    bare = pc.replace_substring_regex(texts, rf"^(-?)(?:{_CURRENCY}) ?| ?(?:{_CURRENCY})\.?$", r"\1")
    return pc.replace_substring_regex(bare, r"(\d)[.,]-$", r"\1")


def _point_margin(texts: pa.Array, rows: npt.ArrayLike = 1) -> int:
    """Count the texts that need a decimal point minus those that need a comma, weighted by ``rows``."""
    point, comma = (pc.match_substring_regex(texts, _VALID[mark]).fill_null(False) for mark in ".,")
    return int(np.sum((np.asarray(point, dtype=int) - np.asarray(comma)) * rows))


def _is_label(column: str, context: LoadContext) -> bool:
    """Return whether a column holds ids. An id such as room 2.05 says nothing of the decimal mark."""
    has_role = any(roles.column_for([column], role, context.options) for role in ("person", "facility"))
    return has_role or bool(named([column], "id"))


def _decimal_mark(texts: pa.Array, coded: CodedIds, sheet: Sheet, column: str, context: LoadContext) -> str:
    """Return the decimal mark that the user gave, or else the one that the column or the file shows."""
    rows = np.bincount(coded.codes, minlength=len(texts))
    given = _given_mark(column, context)
    if mark := given or sheet.formats.infer(_DECIMAL_MARK, column, _point_margin(texts, rows)):
        context.choices.record(_MARK_CHOICE, _MARK_NAMES[mark], column)
        return mark
    ambiguous = coded.where(pc.match_substring_regex(texts, _EITHER))
    if not sheet.formats.infer(_HAS_AMBIGUOUS_NUMBERS, column, bool(ambiguous.any())):
        return "."
    others = [sheet.top(name) for name in sheet.columns if not _is_label(name, context)]
    tops = [_normalised(as_text(cells[:_EVIDENCE_ROWS])) for cells in others]
    figures = [pc.replace_substring_regex(top, rf" ?({_CURRENCY}|%) ?", "") for top in tops]
    marks = {_likelier_mark(_point_margin(_ungrouped(top))) for top in figures} - {None}
    has_commas = sheet.formats.infer(_HAS_COMMAS, column, _contains(texts, ","))
    # Spreadsheets separate cells with commas only where the decimal mark is a point.
    if not marks and (sheet.separator == "," or (sheet.separator != ";" and not has_commas)):
        marks = {"."}
    if len(marks) != 1:
        cell = sheet.first_cell(ambiguous, column, "ambiguous number")
        fault = "may have a decimal mark or a thousands separator, and nothing in the file shows which"
        advice = f"Name the decimal mark: {option('decimal', 'point')} or {option('decimal', 'comma')}."
        raise sheet.refusal(column, f"{cell} {fault}", advice)
    mark = str(marks.pop())
    context.choices.record(_MARK_CHOICE, _MARK_NAMES[mark], column)
    if has_commas or mark == ",":
        context.notes.understood.append(DECIMAL_MARK(file=sheet.name, column=column, mark=_MARK_NAMES[mark]))
    return mark
