"""Loading, exporting and querying."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from graphopt.database.base import Base
from graphopt.errors import DatabaseError
from graphopt.loaders.writing import write_tables
from graphopt.model.tables import Data, checked
from graphopt.store import adhoc, download, switch, upload
from graphopt.store.status import Status


class Tables(Base):
    def load(self, data: Data, *, replace: bool = False, force: bool = False) -> int:
        """Store a population, whole or not at all, and compute its risks.

        ``replace`` allows the deletion of the stored population and its plans, and ``force`` that of
        relationships which others have attached to them. Returns the number of plans that were deleted.
        """
        data = checked(data)
        return upload.load(self._connection(), data, replace=replace, force=force, seconds={})

    def check_replace(self, *, replace: bool = False) -> None:
        """Raise now if :meth:`load` would refuse because of what is stored."""
        if not self._was_never_used():
            connection = self._connection()
            upload.check_replace(connection, switch.settled(connection), replace=replace)

    def data(self) -> Data:
        """The stored tables with all their properties, flags and risks included."""
        connection = self._stored()
        return switch.reading(connection, lambda status: download.pull(connection, status, extras=True))

    def export(
        self, folder: str | os.PathLike[str], *, format: str = "csv", replace: bool = False
    ) -> list[os.PathLike[str]]:
        """Write the three tables with flags and risks, as ``"csv"`` or ``"parquet"``. Returns the files."""
        return list(write_tables(self.data(), folder, format=format, replace=replace))

    def query(
        self,
        query: str,
        params: Mapping[str, Any] | None = None,
        *,
        write: bool = False,
        timeout: float | None = None,
    ) -> pd.DataFrame:
        """Run Cypher, or a ready query by its name. It can change the database only with ``write``."""
        with self._stream(query, params or {}, write=write, timeout=timeout) as answer:
            return pd.DataFrame(list(answer.rows), columns=answer.columns)

    @contextmanager
    def _stream(
        self, query: str, params: Mapping[str, Any], *, write: bool, timeout: float | None
    ) -> Iterator[adhoc.Answer]:
        if ready := adhoc.find_ready(query):
            query, params = ready.text, adhoc.bind(ready, params)
        connection = self._stored() if ready else self._connection()
        before = switch.settled(connection)
        if ready:
            before.require_data()
        with adhoc.run(connection, query, params, write=write, timeout=timeout) as answer:
            yield answer
        if not write and Status.of(connection).revision != before.revision:
            raise DatabaseError("Another command changed the data while the query ran. Run it again.")
