"""Ids, labels and flags."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphopt.loaders.files.sheet import Sheet, as_text
from graphopt.model.checks import NO_ID
from graphopt.model.ids import Coded, as_series
from graphopt.spreadsheet import unescaped

# What stands for "no value" among numbers and flags. Among ids and labels these are text like any other.
NOTHING = pa.array(["", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "-", "–", "—", "\\n"])

_TRUE = pa.array(["true", "t", "yes", "y", "1", "1.0", "x", "✓", "ja", "wahr", "oui", "vrai", "si", "sí"])
_FALSE = pa.array(["false", "f", "no", "n", "0", "0.0", "nein", "falsch", "non", "faux"])
_PADDING = " \t\r\n\0\u00a0\u2007\u202f\u3000\u200b\ufeff"
_LARGEST_EXACT = 2**53


def trimmed(texts: pa.Array) -> pa.Array:
    """Without stray spaces, and with one spelling for each accented letter."""
    texts = pc.utf8_trim(texts, _PADDING)
    if pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
        return texts
    return pa.array(as_series(texts).str.normalize("NFC"), pa.large_string())


def labels(sheet: Sheet, column: str) -> Coded:
    """A column as text, coded in sorted order. The number 12 and the text "12" are the same."""
    cells = sheet.columns[column]
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        encoded = pc.dictionary_encode(cells, null_encoding="encode").combine_chunks()
        coded = Coded(np.asarray(encoded.indices), encoded.dictionary)
        if pa.types.is_integer(cells.type):
            return coded.renamed(coded.names.cast(pa.string()).fill_null(""))
        values = np.asarray(coded.names)
        advice = "Floating point has rounded it. Read this column as text or as integers."
        sheet.reject(coded.where(abs(values) >= _LARGEST_EXACT), column, "has lost its last digits", advice)
        texts = ["" if np.isnan(value) else repr(value).removesuffix(".0") for value in values.tolist()]
        return coded.renamed(pa.array(texts, pa.string()))
    coded = Coded.of(cells if pa.types.is_large_string(cells.type) else as_text(cells))
    names = pa.array(unescaped(as_series(coded.names))) if sheet.escaped else trimmed(coded.names)
    return coded.renamed(names.combine_chunks() if isinstance(names, pa.ChunkedArray) else names)


def ids(sheet: Sheet, columns: Sequence[str]) -> Coded:
    """The ids in a column, or those made by joining several with a plus sign. None may be empty."""
    parts = [labels(sheet, column) for column in columns]
    for column, part in zip(columns, parts, strict=True):
        sheet.reject(part.where(pc.equal(part.names, "")), column, "is empty", NO_ID)
    if len(parts) == 1:
        return parts[0]
    # A plus sign within a part is marked, so that ("1+2", "3") and ("1", "2+3") stay two places.
    marked = [pc.replace_substring_regex(part.names, r"[+\\]", r"\\\0").take(part.codes) for part in parts]
    return Coded.of(pc.binary_join_element_wise(*marked, pa.scalar("+", pa.large_string()))).sorted()


def texts(sheet: Sheet, column: str) -> "pd.Series[str]":
    """A column as text, with nothing where a cell is empty."""
    found = labels(sheet, column).text()
    return found.mask(found == "")


def flags(sheet: Sheet, column: str) -> "pd.Series[bool]":
    coded = labels(sheet, column)
    words = pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(coded.names, "NFKC")), ".")
    true, false, empty = (coded.where(pc.is_in(words, known)) for known in (_TRUE, _FALSE, NOTHING))
    sheet.reject(
        ~(true | false | empty), column, "is neither yes nor no", "Write yes or no, or true or false."
    )
    return pd.Series(true, dtype="boolean").mask(empty)
