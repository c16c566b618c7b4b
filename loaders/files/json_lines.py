"""Reading JSON Lines, or one JSON list of objects."""

import io
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import pandas as pd

from graphopt.loaders.files import encoding, layout
from graphopt.loaders.files.sheet import WHOLE_ROW, Sheet, Span, Table
from graphopt.loaders.files.sources import Source
from graphopt.loaders.files.values import text_column
from graphopt.loaders.options import LoadOptions
from graphopt.runtime.decoding import Content
from graphopt.runtime.errors import InputError

_BATCH = 50_000
_LIST = re.compile(rb'\s*(\[|\{\s*"[^"]*"\s*:\s*\[\s*\{)')  # Bare, or as in {"stays": [...]}.
_NEXT_LINE = re.compile(rb"\}\s*\n\{")


def tables(source: Source, options: LoadOptions) -> list[Table]:
    """Read the whole file, and return a table with a column for each key that any object has."""
    content, remarks = encoding.as_utf8(source.content(), source.name, options.encoding)
    is_list = bool(_LIST.match(content)) and not _NEXT_LINE.search(content)
    records = _items(content, source.name) if is_list else _lines(content)
    batches = iter(lambda: list(islice(records, _BATCH)), [])
    sheets = [_sheet(batch, source.name, "item" if is_list else "line") for batch in batches]
    if not any(sheet.columns for sheet in sheets):
        advice = "Give one JSON object a line, or a list of objects."
        raise InputError(f"{source.name} holds no records. {advice}")
    sheet = replace(Sheet.joined(sheets), remarks=remarks)
    return [Table(source.name, source.stem, [*sheet.columns], lambda: sheet, layout={"type": "json lines"})]


def _sheet(batch: list[tuple[int, object]], name: str, word: str) -> Sheet:
    records = [record if isinstance(record, dict) else {} for _, record in batch]
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns = {
        column: text_column([record.get(key) for record in records])
        for key, column in zip(keys, layout.column_names(keys, name), strict=True)
    }
    sheet = Sheet(columns, [Span(name, pd.Index([number for number, _ in batch]), word)])
    broken = [not isinstance(record, dict) for _, record in batch]
    sheet.reject(broken, WHOLE_ROW, "is not a JSON object", 'Write each as {"person": "ann", ...}.')
    return sheet


def _lines(content: Content) -> Iterator[tuple[int, object]]:
    """Yield each line's number and value. The value of a line that is not JSON is None."""
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(content), encoding="utf-8"), 1):
        if not line.isspace() and not line.startswith(("#", "//", "```")):
            try:
                yield number, json.loads(line)
            except (ValueError, RecursionError):
                yield number, None


def _items(content: Content, name: str) -> Iterator[tuple[int, object]]:
    try:
        document = json.loads(bytes(content))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}.") from None
    return enumerate(document if isinstance(document, list) else next(iter(document.values())), 1)
