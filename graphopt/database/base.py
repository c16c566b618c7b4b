"""What all the methods of :class:`Database` stand on: the connection, the lock and the stored inputs."""

from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import Self

from graphopt import progress
from graphopt.errors import InputError
from graphopt.model.fingerprint import fingerprint
from graphopt.model.variant import Model
from graphopt.planning import Study
from graphopt.server.home import Home
from graphopt.store import download, risk, switch
from graphopt.store.address import Address
from graphopt.store.connection import Connection
from graphopt.store.status import EMPTY, Status


class Base:
    def __init__(self, _where: Address | Home) -> None:
        self._where = _where
        self._opened = Connection(_where) if isinstance(_where, Address) else None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        """End the connection. The local server stays up for the next one."""
        if self._opened:
            self._opened.close()
            self._opened = None

    def _study(self, status: Status, model: Model) -> Study:
        seconds: dict[str, float] = {}
        with progress.timed(seconds, "pull"):
            data = download.pull(self._stored(), status)
        with progress.timed(seconds, "risk"):
            risks = risk.of_facilities(self._stored(), status, model)["risk"]
        return Study(data, model, risks.reindex(data.facilities["id"]).to_numpy(float), seconds)

    def _fingerprint(self, status: Status) -> str:
        """That of the stored data. Data that an edit has made invalid matches no plan's."""
        status.require_data()
        try:
            return fingerprint(download.pull(self._stored(), status))
        except InputError:
            return ""

    @contextmanager
    def _writing(self) -> Iterator[Status]:
        connection = self._stored()
        switch.settled(connection).require_data()  # First: taking the lock adds a constraint.
        with switch.writing(connection) as status:
            yield status

    def _was_never_used(self) -> bool:
        return isinstance(self._where, Home) and not self._where.has_store

    def _stored(self) -> Connection:
        """The connection, for a job that needs data: no server is fetched just to find it empty."""
        if self._was_never_used():
            raise InputError(EMPTY)
        return self._connection()

    def _connection(self) -> Connection:
        if self._opened is None:
            where = self._where
            self._opened = Connection(Address.started(where) if isinstance(where, Home) else where)
        return self._opened
