"""Writing to and pulling from Neo4j, beside the plain way of doing each, and the times of whole commands.

    python benchmarks/pipeline.py [PEOPLE ...]

The baseline writes a map for each row with MERGE, under the same uniqueness constraints, and pulls a row for
each visit into ``to_df()``. Both sides use one server of the script's own, warmed up first, and start from
an empty database. graphopt's write includes staging and promotion, and its pull includes all its checks.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import neo4j
import pandas as pd

import graphopt
from graphopt.loaders.writing import write_tables
from graphopt.store import bulk, download, upload
from graphopt.store.address import Address
from graphopt.store.connection import BATCH, Connection
from graphopt.store.local import lifecycle
from graphopt.store.local.home import Home
from graphopt.store.status import Status

PEOPLE_PER_FACILITY = 38

MERGES = {
    "people": "UNWIND $rows AS row MERGE (p:Person {id: row.id}) SET p += row",
    "facilities": "UNWIND $rows AS row MERGE (f:Facility {id: row.id}) SET f += row",
    "visits": """UNWIND $rows AS row MATCH (p:Person {id: row.person}) MATCH (f:Facility {id: row.facility})
                 MERGE (p)-[v:VISITS]->(f) SET v.time = row.time""",
}
ROW_A_VISIT = """
    MATCH (p:Person)-[v:VISITS]->(f:Facility)
    RETURN p.id, p.infection_probability, p.isolation_cost, f.id, f.closure_cost, v.time
"""


def seconds(job: Callable[[], object], repeats: int = 1) -> float:
    """The shortest of some runs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        job()
        times.append(time.perf_counter() - started)
    return min(times)


def merge(session: neo4j.Session, data: graphopt.Data) -> None:
    for table, query in MERGES.items():
        frame = getattr(data, table).dropna(axis="columns")
        for start in range(0, len(frame), BATCH):
            session.run(query, rows=frame.iloc[start : start + BATCH].to_dict("records")).consume()


def empty(session: neo4j.Session) -> None:
    for label in (":Person", ""):
        session.run(f"MATCH (n{label}) CALL (n) {{ DETACH DELETE n }} IN TRANSACTIONS").consume()


def command(*arguments: object, repeats: int = 1) -> float:
    line = [sys.executable, "-m", "graphopt", *map(str, arguments)]
    return seconds(lambda: subprocess.run(line, check=True, capture_output=True), repeats)


def measure(home: Home, people: int) -> dict[str, str]:
    data = graphopt.generate(facilities=people // PEOPLE_PER_FACILITY)
    connection = Connection(Address.started(home))
    steps: dict[str, float] = {}
    bulk.FEWEST_VISITS = sys.maxsize  # benchmarks/scale.py measures the offline importer.
    with connection.session(write=True) as session:
        empty(session)
        upload.load(connection, data, replace=False, force=False, seconds=steps)
        write = steps["stage"] + steps["promote"]
        pull = seconds(lambda: download.pull(connection, Status.of(connection)))
        plain_pull = seconds(lambda: session.run(ROW_A_VISIT).to_df())
        empty(session)
        plain_write = seconds(lambda: merge(session, data))
        empty(session)

        write_tables(data, home.path / "tables", replace=True)
        at = ("--home", home.path)
        commands = {
            "`graphopt load`": command("load", home.path / "tables", *at),
            "`graphopt risk`": command("risk", *at),
            "`graphopt optimise --budget 5%`": command("optimise", "--budget", "5%", "--model=paper", *at),
            "`graphopt query closed_facilities`": command("query", "closed_facilities", *at),
        }
    connection.close()
    return {
        "step": f"{len(data.people):,} people",
        "write nodes and relationships": f"{write:.1f} s",
        "the same by `MERGE`": f"{plain_write:.1f} s",
        "read and check": f"{pull:.2f} s",
        "the same by `to_df()`, unchecked": f"{plain_pull:.1f} s",
        **{name: f"{taken:.1f} s" for name, taken in commands.items()},
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("people", nargs="*", type=int, default=[20_000, 250_000])
    sizes = parser.parse_args().people
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        home = Home(Path(folder).resolve())
        try:
            measure(home, 10_000)  # Lets the server compile its hot code, for both sides alike.
            table = pd.DataFrame([measure(home, people) for people in sizes]).T
        finally:
            lifecycle.stop(home)
    lines = [f"| {name} | {' | '.join(cells)} |" for name, cells in table.iterrows()]
    print(lines[0], "|---" * (len(sizes) + 1) + "|", *lines[1:], sep="\n")
    print(f"\n`graphopt --help`: {command('--help', repeats=10):.2f} s")


if __name__ == "__main__":
    main()
