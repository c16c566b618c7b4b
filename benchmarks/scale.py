"""The time and memory of whole commands at 100,000 and a million people, and the offline importer's speed.

    python benchmarks/scale.py [--no-baseline] [PEOPLE ...]

Each size has a new server, started before the clock. The baseline is that of ``pipeline.py``: a map for each
row with MERGE, into an empty database. It reads no file, checks nothing and computes no risk.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
from pipeline import PEOPLE_PER_FACILITY, merge, seconds

import graphopt
from graphopt.loaders.writing import write_tables
from graphopt.store import lock, upload
from graphopt.store.address import Address
from graphopt.store.connection import Connection
from graphopt.store.local import lifecycle
from graphopt.store.local.home import Home

COMMANDS = (
    "load tables",
    "risk",
    "optimise --budget 5% --model paper",
    "query most_exposed",
    "report report.html",
)


def watched(home: Home, command: str) -> tuple[float, float, float]:
    """The command's seconds, and the most gigabytes that it and that the server held."""
    line = [sys.executable, "-m", "graphopt", *command.split(), "--home", str(home.path)]
    started, client, server = time.perf_counter(), 0, 0
    with psutil.Popen(line, cwd=home.path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with contextlib.suppress(psutil.Error, AttributeError):  # The importer restarts the server.
                client = max(client, run.memory_info().rss)
                java = [lifecycle.running(home).process(), *run.children()]
                server = max(server, sum({each.pid: each.memory_info().rss for each in java}.values()))
            time.sleep(0.1)
    if run.returncode:
        raise SystemExit(f"{command} failed")
    taken = time.perf_counter() - started
    print(f"{command}: {taken:.1f} s, {client / 1e9:.2f} GB, server {server / 1e9:.1f} GB", file=sys.stderr)
    return taken, client / 1e9, server / 1e9


@contextlib.contextmanager
def new_home() -> Iterator[Home]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        home = Home(Path(folder).resolve())
        try:
            lifecycle.start(home)
            yield home
        finally:
            lifecycle.stop(home)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("people", nargs="*", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--no-baseline", action="store_true")
    asked = parser.parse_args()
    graphopt.solve(graphopt.generate(facilities=30), "5%")  # Compiles the optimiser.

    heads, runs = [], []
    for people in asked.people:
        data = graphopt.generate(facilities=people // PEOPLE_PER_FACILITY)
        heads += [f"{figure} for {len(data.people):,} people" for figure in ("time", "memory")]
        with new_home() as home:
            write_tables(data, home.path / "tables")
            runs.append([watched(home, command) for command in COMMANDS])
    print(f"| command | {' | '.join(heads)} |\n|---{'|--:' * len(heads)}|")
    for command, *sizes in zip(COMMANDS, *runs, strict=True):
        cells = " | ".join(f"{taken:.1f} s | {client:.2f} GB" for taken, client, _ in sizes)
        print(f"| `{command}` | {cells} |")
    print(f"\nThe server and the importer held at most {max(run[2] for run in runs[-1]):.1f} GB.", flush=True)
    if asked.no_baseline:
        return

    steps: dict[str, float] = {}
    with new_home() as home:
        upload.load(Connection(Address.started(home)), data, replace=False, force=False, seconds=steps)
    with new_home() as home:
        connection = Connection(Address.started(home))
        for nodes in ("people", "facilities"):
            lock.ensure_constraint(connection, f"store/constrain_{nodes}")
        with connection.session(write=True) as session:
            plain = seconds(lambda: merge(session, data))
    write = sum(taken for step, taken in steps.items() if step != "score")
    print(
        f"Writing and indexing took {write:.0f} s, and MERGE {plain:.0f} s: {plain / write:.1f} times as "
        f"long, and {plain / runs[-1][0][0]:.1f} times as long as the whole load."
    )


if __name__ == "__main__":
    main()
