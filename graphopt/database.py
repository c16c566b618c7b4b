"""graphopt on Neo4j, from Python. The command line is a thin layer over this."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from types import TracebackType
from typing import Any, Self

import numpy as np
import pandas as pd

from graphopt import progress, solver
from graphopt.errors import DatabaseError, InputError
from graphopt.loaders.writing import write_tables
from graphopt.model.budget import Budget
from graphopt.model.cautions import cautions
from graphopt.model.fingerprint import fingerprint
from graphopt.model.plan import Plan
from graphopt.model.problem import Problem
from graphopt.model.tables import Data, checked
from graphopt.model.variant import Model
from graphopt.planning import Request, Study
from graphopt.server.home import Home
from graphopt.store import adhoc, download, plans, risk, switch, upload
from graphopt.store.address import Address
from graphopt.store.connection import Connection
from graphopt.store.status import EMPTY, Status
from graphopt.wording import quoted


def connect(
    uri: str | None = None,
    *,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    home: str | os.PathLike[str] | None = None,
) -> "Database":
    """Open the server at ``uri`` or NEO4J_URI, or else graphopt's own in ``home``.

    graphopt's own server is fetched and started when it is first needed. A ``home`` that is given here wins
    over NEO4J_URI. Use the result in a ``with`` block, or close it.
    """
    if uri and home:
        raise InputError("Give a server's address (--uri) or a local database's folder (--home), not both.")
    if named := uri or (None if home else os.environ.get("NEO4J_URI")):
        return Database(Address.named(named, username, password, database))
    return Database(Home.find(home))


class Database:
    """A Neo4j database that holds one population and its plans. Get one from :func:`connect`.

    Each thread needs its own.
    """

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

    def risk(self, *, model: Model | str = "paper") -> pd.DataFrame:
        """Every facility's risk R(v) with nothing closed and its ``share`` of the total, riskiest first.

        ``attrs["warnings"]`` of the result says where the model's assumptions sway it.
        """
        connection, model = self._stored(), Model.of(model)

        def read(status: Status) -> tuple[Data, pd.DataFrame]:
            return download.pull(connection, status), risk.of_facilities(connection, status, model)

        data, risks = switch.reading(connection, read)
        problem = Problem.of(data, model)
        table = data.facilities[["id", "category", "closure_cost", "protected"]].join(risks, on="id")
        table["visitors"] = np.bincount(problem.facility, minlength=problem.facilities)
        table["share"] = table["total_risk"] / (table["total_risk"].sum() or 1)
        table = table.sort_values(["risk", "id"], ascending=[False, True], ignore_index=True)
        table = table[["id", "name", "category", "risk", "share", "visitors", "closure_cost", "protected"]]
        table.attrs["warnings"] = cautions(data, model, problem)
        return table

    def optimise(
        self,
        budget: float | str,
        *,
        method: str = "best",
        model: Model | str = "paper",
        name: str | None = None,
        seed: int = 0,
        time_limit: float | None = None,
        gap: float | None = None,
        write_model: str | os.PathLike[str] | None = None,
        dry_run: bool = False,
    ) -> Plan:
        """Solve the stored data as :func:`graphopt.solve` does, store the plan and make it current.

        With ``dry_run`` nothing in the database changes.
        """
        request = Request(Budget.parse(budget), solver.Options(method, seed, time_limit, gap), write_model)
        model = Model.of(model)
        if method != "paper":
            solver.compile_in_background()
        connection = self._stored()
        if dry_run:
            return switch.reading(connection, lambda status: self._study(status, model)).optimise(request)
        with self._writing() as status:
            name = plans.new_name(connection, name)
            return self._store(self._study(status, model).optimise(request), name)

    optimize = optimise

    def plans(self) -> list[Plan]:
        """The stored plans, oldest first."""
        connection = self._stored()

        def read(status: Status) -> list[Plan]:
            status.require_data()
            return plans.every(connection, self._fingerprint(status)) if plans.names(connection) else []

        return switch.reading(connection, read)

    def plan(self, name: str | None = None) -> Plan:
        """A stored plan: by default the current one."""
        connection = self._stored()
        return switch.reading(
            connection, lambda status: plans.one(connection, name, self._fingerprint(status))
        )

    def use_plan(self, name: str, *, force: bool = False) -> Plan:
        """Make a stored plan current. One that is stale needs ``force``."""
        with self._writing() as status:
            plan = plans.one(self._stored(), name, self._fingerprint(status))
            if plan.stale and not force:
                raise InputError(
                    f"The plan {quoted(name)} is stale: the stored data has changed since it was made. "
                    "Optimise again, or pass --force to use it as it is."
                )
            plans.use(self._stored(), name)
        return replace(plan, current=True)

    def delete_plan(self, name: str, *, force: bool = False) -> None:
        """Delete a plan. If it was current, none is. ``force`` deletes others' relationships to it too."""
        with self._writing():
            plans.delete(self._stored(), name, force=force)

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

    def _study(self, status: Status, model: Model) -> Study:
        seconds: dict[str, float] = {}
        with progress.timed(seconds, "pull"):
            data = download.pull(self._stored(), status)
        with progress.timed(seconds, "risk"):
            risks = risk.of_facilities(self._stored(), status, model)["risk"]
        return Study(data, model, risks.reindex(data.facilities["id"]).to_numpy(float), seconds)

    def _store(self, plan: Plan, name: str) -> Plan:
        """Write a plan back, unless its inputs were edited meanwhile. Needs the lock."""
        connection = self._stored()
        plan = replace(plan, name=name, created=plans.now(), current=True)
        with progress.timed(plan.seconds, "write"):
            if self._fingerprint(Status.of(connection)) != plan.fingerprint:
                raise DatabaseError("The data was edited while the plan was being made. Optimise again.")
            plans.add(connection, plan)
        return plan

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
