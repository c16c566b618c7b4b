"""Neo4j's offline tools: the importer, and dumping and loading a store."""

import contextlib
import subprocess
from pathlib import Path
from typing import IO

from graphopt.runtime import cancellation
from graphopt.runtime.errors import DatabaseError
from graphopt.store.local import java
from graphopt.store.local.settings import java_options


def run(
    folder: Path, *arguments: str, source: IO[bytes] | None = None, sink: IO[bytes] | None = None
) -> None:
    """Run ``neo4j-admin database ...`` with ``folder`` as Neo4j's home."""
    (folder / "conf").mkdir(exist_ok=True)
    (folder / "conf" / "neo4j.conf").touch()
    with subprocess.Popen(
        [*java.command(), *java_options("1g"), "org.neo4j.cli.AdminTool", "database", *arguments],
        cwd=folder,
        env=java.environment() | {"NEO4J_HOME": str(folder), "NEO4J_CONF": str(folder / "conf")},
        stdin=source or subprocess.DEVNULL,
        stdout=sink or subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as tool:
        try:
            while tool.returncode is None:
                cancellation.check()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    printed, errors = tool.communicate(timeout=0.5)
        finally:
            tool.kill()  # This does nothing if the tool has ended.
    if tool.returncode:
        output = ((printed or b"") + errors).decode(errors="replace")
        raise DatabaseError(f"Neo4j's {arguments[0]} failed: {java.cause(output)}")
