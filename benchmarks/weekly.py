"""The commands of a database that lives from week to week, each beside a baseline on the same store.

    python benchmarks/weekly.py [PEOPLE] [--only commands|visits]

A generated population is loaded into a new server. Each time is that of a whole process, from its start to
its end. The CPU time adds the server's to the command's, and suffers less from a busy machine.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil
from pipeline import PEOPLE_PER_FACILITY
from scale import new_home

import graphopt
from graphopt.loaders.writing import write_tables
from graphopt.store.local import lifecycle
from graphopt.store.local.home import Home

CASES = 1000
QUICK_REPEATS = 3  # A command that takes about a second is timed by its best run.


@dataclass(frozen=True, order=True)
class Timing:
    seconds: float
    cpu_seconds: float
    gigabytes: float


def timed(home: Home, command: str, *, over_bolt: bool = False) -> Timing:
    """Time a command. ``over_bolt`` names the server by its address, which rules out the importer."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    environment["GRAPHOPT_HOME"] = str(home.path)
    record = lifecycle.start(home, stays_up=True)
    if over_bolt:
        environment |= {"NEO4J_URI": lifecycle.uri(record), "NEO4J_PASSWORD": home.password()}
    server, memory = record.process(), 0
    server_before, own_before, started = _cpu(server), _children_cpu(), time.perf_counter()
    line = [sys.executable, "-m", "graphopt", *command.split()]
    with psutil.Popen(line, cwd=home.path, env=environment, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                memory = max(memory, process.memory_info().rss)
            time.sleep(0.02)
    seconds = time.perf_counter() - started
    if process.returncode:
        raise SystemExit(f"{command} failed")
    if (restarted := lifecycle.running(home).process()) != server:
        server, server_before = restarted, 0
    timing = Timing(seconds, _children_cpu() - own_before + _cpu(server) - server_before, memory / 1e9)
    print(f"{command}: {timing}", file=sys.stderr)
    return timing


def quickest(home: Home, command: str) -> Timing:
    return min(timed(home, command) for _ in range(QUICK_REPEATS))


def _cpu(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def _children_cpu() -> float:
    return sum(os.times()[2:4])


def compare(command: str, timing: Timing, baseline: str, of_baseline: Timing) -> None:
    print(
        f"| {command} | {timing.seconds:.1f} s | {timing.gigabytes:.2f} GB | {baseline} | "
        f"{of_baseline.seconds:.1f} s | {timing.seconds / of_baseline.seconds:.2f} | "
        f"{timing.cpu_seconds / of_baseline.cpu_seconds:.2f} |",
        flush=True,
    )


def compare_commands(home: Home, load: Timing) -> None:
    """Compare each command with the least that it must do: reach the server, or read the graph once."""
    timed(home, "optimise --budget 1% --method paper --name other")  # This also warms the server up.
    timed(home, "optimise --budget 5% --model paper")
    least = quickest(home, "query RETURN(1)")
    for command in ("plans list", "plans show", "history"):
        compare(f"`{command}`", quickest(home, command), '`query "RETURN 1"`', least)
    compare("`plans use`", timed(home, "plans use other"), "`risk`", timed(home, "risk"))
    compare(f"`update --cases`, {CASES:,} cases", timed(home, "update --cases cases.csv"), "`load`", load)


def compare_new_visits(home: Home) -> None:
    update = timed(home, "update later", over_bolt=True)
    load = timed(home, "load later --replace --force", over_bolt=True)
    compare("`update`, all visits new", update, "`load --replace` over Bolt", load)


def write_files(folder: Path, people: int) -> graphopt.Data:
    """Write a population, a line list, and a later week in which everybody has somebody else's visits."""
    data, random = graphopt.generate(facilities=people // PEOPLE_PER_FACILITY), np.random.default_rng(0)
    write_tables(data, folder / "first")
    ids = data.people["id"]
    ids.sample(min(CASES, len(ids)), random_state=random).to_csv(folder / "cases.csv", index=False)
    other = ids.set_axis(random.permutation(ids))
    write_tables(
        replace(data, visits=data.visits.assign(person=data.visits["person"].map(other))), folder / "later"
    )
    return data


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("people", nargs="?", type=int, default=1_000_000)
    parser.add_argument("--only", choices=["commands", "visits"])
    asked = parser.parse_args()

    with new_home() as home:
        data = write_files(home.path, asked.people)
        print(f"{len(data.people):,} people, {len(data.visits):,} visits\n")
        print("| command | time | memory | baseline | its time | ratio | ratio of CPU time |")
        print("|---|--:|--:|---|--:|--:|--:|")
        load = timed(home, "load first")
        if asked.only != "visits":
            compare_commands(home, load)
        if asked.only != "commands":
            compare_new_visits(home)


if __name__ == "__main__":
    main()
