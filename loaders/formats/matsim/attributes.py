"""The XML attributes of people and of facilities, which become their properties."""

from array import array

import pandas as pd
import pyarrow as pa

from graphopt.loaders import limits, nodes
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet, Span, Table
from graphopt.loaders.files.sources import Source
from graphopt.loaders.formats import named_columns
from graphopt.loaders.formats.matsim.activities import ActivityReader, Attributes, category
from graphopt.model.raw_table import RawTable
from graphopt.model.schema import FACILITIES, NodeTable
from graphopt.runtime.errors import InputError


class NodeReader(ActivityReader):
    """Collects people or facilities with their attributes, column by column."""

    def __init__(self, source: Source, table: NodeTable, placed_by: str | None = None) -> None:
        super().__init__(source, placed_by)
        self._table = table
        self._attribute: str | None = None  # The one whose text is being collected.
        self._columns: dict[str, dict[int, str]] = {}
        self._ids: list[str] = []
        self._lines = array("q")
        self._texts: dict[str, str] = {}  # Values are interned here, since most are repeated.

    @property
    def node(self) -> str:
        """The id of the person or the facility that is being read."""
        return self._ids[-1] if self._ids else ""

    def start(self, name: str, attributes: Attributes) -> None:
        if name == self._table.noun:
            self._ids.append(self.required(attributes, "id").strip())
            self._lines.append(self.line)
            for key in (key for key in attributes if key != "id"):
                self._set(key, attributes[key])
        elif name == "attribute" and self.path[-3:-2] == [self._table.noun]:
            self._attribute = self.required(attributes, "name")
            self.collect_text()

    def end(self, name: str) -> None:
        if self._attribute is not None:
            self._set(self._attribute, self.collected_text())
            self._attribute = None

    def _set(self, name: str, value: str) -> None:
        self._columns.setdefault(name, {})[len(self._ids) - 1] = self._texts.setdefault(value, value)

    def to_table(self, name: str, job: LoadContext) -> RawTable:
        """Parse the collected attributes as a table of nodes. ``name`` is the file's, for use in errors."""
        table = self._table
        if len(self._columns) > limits.COLUMNS:
            raise InputError(
                f"{name} has more than {limits.COLUMNS:,} kinds of attribute, which is the limit."
            )
        columns = {"id": pa.chunked_array([self._ids], pa.string())}
        for column, values in self._columns.items():
            cells = [values.get(row, "") for row in range(len(self._ids))]
            columns["source_id" if column == "id" else column] = pa.chunked_array([cells], pa.string())
        sheet = Sheet(columns, [Span(name, pd.Index(self._lines), "line")])
        job.has_read(Table(name, "", list(columns), lambda: sheet, layout={"type": "XML"}))
        named_columns.obeyed(["id"], ("id", table.noun), job)
        named_columns.obeyed(list(columns), table.columns[1:], job)
        return nodes.as_nodes(table, sheet, ["id"], job)


class FacilitiesReader(NodeReader):
    """Collects each facility's attributes, and its first type of activity as a possible category."""

    def __init__(self, source: Source) -> None:
        super().__init__(source, FACILITIES)
        self.offered: dict[str, str] = {}  # The first type of activity that each facility offers.

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "activity":
            self.offered.setdefault(self.node, category(self.required(attributes, "type")))
        else:
            super().start(name, attributes)
