"""The commands of a database that lives from week to week, beside an earlier release on the same store.

    python benchmarks/weekly.py RELEASE [PEOPLE] [--only commands|visits]

RELEASE is a checkout of commit 42804a7 with its own .venv. The release loads a generated population into a
new server, and then both versions run the same commands on it. Each time is that of a whole process, from its
start to its end. The CPU time adds the server's to the command's, and suffers less from a busy machine.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Iterator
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


@dataclass(frozen=True)
class Comparison:
    command: str
    timing: Timing
    baseline: str
    of_baseline: Timing
    target: float  # The most that the ratio of the times may be.

    def __str__(self) -> str:
        ours, theirs = self.timing, self.of_baseline
        return (
            f"| {self.command} | {ours.seconds:.1f} s | {self.baseline} | {theirs.seconds:.1f} s | "
            f"{ours.seconds / theirs.seconds:.2f} | {self.target:g} | "
            f"{ours.cpu_seconds / theirs.cpu_seconds:.2f} | {ours.gigabytes:.2f} GB |"
        )


@dataclass(frozen=True)
class Version:
    """One version of graphopt, which runs its commands on a home's server."""

    python: str
    home: Home

    def run(self, command: str, *, over_bolt: bool = False) -> Timing:
        """Time a command. ``over_bolt`` names the server by its address, which rules out the importer."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        environment["GRAPHOPT_HOME"] = str(self.home.path)
        record = lifecycle.start(self.home, stays_up=True)
        if over_bolt:
            environment |= {"NEO4J_URI": lifecycle.uri(record), "NEO4J_PASSWORD": self.home.password()}
        server, memory = record.process(), 0
        server_before, own_before, started = _cpu(server), _children_cpu(), time.perf_counter()
        line = [self.python, "-m", "graphopt", *command.split()]
        with psutil.Popen(line, cwd=self.home.path, env=environment, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with contextlib.suppress(psutil.Error):
                    memory = max(memory, process.memory_info().rss)
                time.sleep(0.02)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise SystemExit(f"{command} failed")
        if (restarted := lifecycle.running(self.home).process()) != server:
            server, server_before = restarted, 0
        timing = Timing(seconds, _children_cpu() - own_before + _cpu(server) - server_before, memory / 1e9)
        print(f"{self.python} {command}: {timing}", file=sys.stderr)
        return timing

    def best(self, command: str) -> Timing:
        return min(self.run(command) for _ in range(QUICK_REPEATS))

    def compile(self) -> None:
        warm_up = "import graphopt; graphopt.solve(graphopt.generate(facilities=30), '5%')"
        subprocess.run([self.python, "-c", warm_up], cwd=self.home.path, check=True)


def _cpu(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def _children_cpu() -> float:
    return sum(os.times()[2:4])


def commands(release: Version, today: Version, load: Timing) -> Iterator[Comparison]:
    """Compare the commands. Each ``optimise`` and ``plans use`` replaces a plan of another budget."""
    release.compile()
    today.compile()
    release.run("optimise --budget 1% --method paper --name other")  # This also warms the server up.
    slow = {
        "optimise": "optimise --budget 5% --model paper",
        "report": "report report.html",
        "plans use": "plans use other",
    }
    before = {name: release.run(command) for name, command in slow.items()}
    for name, command in slow.items():
        yield Comparison(f"`{name}`", today.run(command), "the release", before[name], 0.5)
    least = today.best("query RETURN(1)")
    for command in ("plans list", "plans show", "history"):
        yield Comparison(f"`{command}`", today.best(command), '`query "RETURN 1"`', least, 2)
    cases = today.run("update --cases cases.csv")
    yield Comparison(f"`update --cases`, {CASES:,} cases", cases, "the release's `load`", load, 0.25)


def new_visits(release: Version, today: Version) -> Iterator[Comparison]:
    update = today.run("update later", over_bolt=True)
    load = release.run("load later --replace --force", over_bolt=True)
    yield Comparison("`update`, all visits new", update, "the release's `load --replace` over Bolt", load, 1)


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
    parser.add_argument("release", type=Path)
    parser.add_argument("people", nargs="?", type=int, default=1_000_000)
    parser.add_argument("--only", choices=["commands", "visits"])
    asked = parser.parse_args()
    python = asked.release.resolve() / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python"

    with new_home() as home:
        release, today = Version(str(python), home), Version(sys.executable, home)
        data = write_files(home.path, asked.people)
        print(f"{len(data.people):,} people, {len(data.visits):,} visits\n")
        print("| command | time | baseline | its time | ratio | target | ratio of CPU time | memory |")
        print("|---|--:|---|--:|--:|--:|--:|--:|")
        load = release.run("load first")
        for comparison in commands(release, today, load) if asked.only != "visits" else ():
            print(comparison, flush=True)
        for comparison in new_visits(release, today) if asked.only != "commands" else ():
            print(comparison, flush=True)


if __name__ == "__main__":
    main()
