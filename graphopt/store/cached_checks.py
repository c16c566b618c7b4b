"""Remembering which plans were found intact, and which of those stale, for as long as nobody writes.

Finding that out takes a pull of the whole graph. The results are kept in a small file, with the position of
the database at which they held, so that a reader never has to write to the database. The file holds nothing
about people, and deleting it only costs time.
"""

import json
from contextlib import suppress
from pathlib import Path

from graphopt.model.node_risks import NodeRisks
from graphopt.model.schema import NodeTable
from graphopt.runtime.kernel_cache import user_cache_folder
from graphopt.store import risk
from graphopt.store.connection import Connection
from graphopt.store.position import Position
from graphopt.store.staging import Nodes
from graphopt.store.status import Status
from graphopt.store.switch import Step


class CachedChecks:
    """What is known of the plans at the present position. Create it before reading what is to be judged.

    Attributes
    ----------
    is_stale
        By the internal id of each plan that is known to be intact: whether the data has changed since it was
        made. Whoever changes the data or the plans keeps this true.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection, self._commits = connection, connection.commits
        self._position = Position.of(connection)
        self.is_stale: dict[int, bool] = {}
        with suppress(OSError, ValueError, LookupError, TypeError):
            saved = json.loads(self._file.read_text(encoding="utf-8"))
            if saved["position"] == self._key(self._position):
                self.is_stale = dict(saved["is_stale"])
        self._saved = dict(self.is_stale)

    def is_undisturbed(self) -> bool:
        """Return whether nobody else has written to the database since this was created."""
        return self._undisturbed_position() is not None

    def sender(self, nodes: dict[NodeTable, Nodes], risks: NodeRisks) -> Step:
        """Return a step that sends risks, and has Cypher compute them if somebody else has written.

        The risks may then be out of date, and the internal ids that they go to may be those of other nodes.
        """

        def step(connection: Connection, status: Status) -> None:
            if self.is_undisturbed():
                risk.send(connection, nodes, risks)
            if not self.is_undisturbed():
                risk.write(connection, status)

        return step

    def save(self) -> None:
        """Keep the results for later commands, unless somebody else has written meanwhile."""
        is_news = self.is_stale != self._saved or self._connection.commits != self._commits
        if self.is_stale and is_news and (position := self._undisturbed_position()):
            saved = {"position": self._key(position), "is_stale": list(self.is_stale.items())}
            with suppress(OSError):
                self._file.parent.mkdir(parents=True, exist_ok=True)
                # Neo4j would log a renamed draft as a lost file. One that is half written does not parse.
                self._file.write_text(json.dumps(saved), encoding="utf-8")

    def _undisturbed_position(self) -> Position | None:
        now = Position.of(self._connection)
        return now if now.follows(self._position, self._connection.commits - self._commits) else None

    @property
    def _file(self) -> Path:
        home = self._connection.address.home
        return home.verdicts if home else user_cache_folder() / "verdicts" / f"{self._position.store}.json"

    def _key(self, position: Position) -> str:
        """The local server's file is in its store, and is replaced with it. So it may outlast a restart."""
        return f"{position.store} {position.latest}" if self._connection.address.home else str(position)
