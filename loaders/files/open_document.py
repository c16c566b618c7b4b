"""The size and the merged cells of an OpenDocument workbook, which must be known apart from its values."""

import io
import zipfile
from collections import defaultdict

from graphopt.loaders.files import xml
from graphopt.loaders.files.headings import MergedCells
from graphopt.loaders.files.sources import Source, in_memory


def extent(name: str, content: io.BytesIO) -> tuple[dict[str, list[MergedCells]], int, int]:
    """Return the merged cells of each sheet, and the last column and row in which any sheet has a value.

    A workbook of any other type gives none.
    """
    if not zipfile.is_zipfile(content):
        return {}, 0, 0
    with zipfile.ZipFile(content) as archive:
        if "content.xml" not in archive.namelist():
            return {}, 0, 0
        document = archive.read("content.xml")
    reader = _SpanReader(in_memory(name, document))
    reader.read()
    return reader.merged, reader.last_column, reader.last_row


class _SpanReader(xml.Reader):
    """Notes the cells that span others. One element may stand for several rows or columns."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.merged: dict[str, list[MergedCells]] = defaultdict(list)
        self._sheet = ""
        self._row = self._next_row = self._column = self.last_column = self.last_row = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        def count(what: str) -> int:
            written = attributes.get(f"table:number-{what}", "1")
            return int(written[:18]) if written.isdecimal() else 1

        if name == "table:table":
            self._sheet, self._next_row = attributes.get("table:name", ""), 0
        elif name == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += count("rows-repeated")
        elif name in ("table:table-cell", "table:covered-table-cell"):
            rows = range(self._row, self._row + count("rows-spanned"))
            columns = range(self._column, self._column + count("columns-spanned"))
            if len(rows) * len(columns) > 1:
                self.merged[self._sheet].append(MergedCells(rows, columns))
            self._column += count("columns-repeated")
            if "office:value-type" in attributes:
                self.last_column = max(self.last_column, self._column)
                self.last_row = max(self.last_row, self._next_row)
