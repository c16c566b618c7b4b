"""Saving and restoring the local server's whole store."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphopt import progress, user_files
from graphopt.database.base import Base
from graphopt.errors import DatabaseError, InputError
from graphopt.server import admin, local, stores
from graphopt.server.home import Home
from graphopt.store import lock, switch


class Backups(Base):
    def backup(self, path: str | os.PathLike[str], *, replace: bool = False) -> None:
        """Write all of the local database, your own nodes too, as a Neo4j dump. The server restarts."""
        home, file = self._home(), Path(path)
        if file.exists() and not replace:
            raise InputError(f"{file} exists. Pass --replace to overwrite it, or choose another name.")
        switch.settled(self._stored())
        with user_files.drafted(file) as draft:
            draft.touch(mode=0o600)
            with draft.open("wb") as sink, self._paused(home), progress.step("Writing the backup"):
                admin.run(home.neo4j, "dump", stores.DATABASE, "--to-stdout", sink=sink)
                os.fsync(sink.fileno())

    def restore(self, path: str | os.PathLike[str], *, replace: bool = False) -> None:
        """Make a backup the local database. ``replace`` allows the loss of all that it holds now."""
        home, file = self._home(), Path(path)
        with user_files.failures(file, "read"):
            source = file.open("rb")
        with source:
            if not replace and self._connection().read("store/census")["nodes"]:
                raise InputError(
                    "The database is not empty. Pass --replace to delete all that it holds, "
                    "or --home NEW_FOLDER to keep both."
                )
            self._connection()
            with stores.draft(home) as folder:
                try:
                    with progress.step("Reading the backup"):
                        admin.run(folder, "load", stores.DATABASE, "--from-stdin", source=source)
                except DatabaseError as error:
                    raise InputError(
                        f"{file} cannot be restored, and nothing was changed. {error}"
                    ) from error
                with self._paused(home):
                    stores.commit(home, folder)

    def _home(self) -> Home:
        if not isinstance(self._where, Home):
            raise InputError(
                "Only the local database is backed up here. For another server, use neo4j-admin."
            )
        return self._where

    @contextmanager
    def _paused(self, home: Home) -> Iterator[None]:
        """Stop the server for a while, at a moment when no other command is writing."""
        with lock.holding(self._connection()), local.paused(home):
            yield
