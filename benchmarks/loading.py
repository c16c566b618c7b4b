"""How long a log of stays takes to reach the three tables, beside ``pandas.read_csv`` on the same file.

    python benchmarks/loading.py [--rows 5000000] [--repeats 3] [--logs iso nssac ...]

Rows are shuffled, the hardest order, unless the log says otherwise.
Each reading runs in a process of its own, so that its peak memory is its own. Imports are not timed. The
best of the repeats is shown.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

import graphopt

STAYS_A_DAY, DAYS = 4, 7
MONDAY = np.datetime64("2024-05-13T00:00:00")
LOGS = {
    "iso": "text ids, ISO starts and ends",
    "sorted": "the same, sorted by person and start",
    "offsets": "ISO with offsets from UTC",
    "european": "semicolons, 13.05.2024 08:00:00, minutes with decimal commas",
    "overlapping": "ISO, with stays that overlap throughout",
    "nssac": "NSSAC, integers only",
}


def stays(rows: int, *, shuffled: bool) -> dict[str, Any]:
    """A week in which each person has a home, a workplace and four other places."""
    random = np.random.default_rng(0)
    people = rows // (STAYS_A_DAY * DAYS) + 1
    person, slot = np.divmod(random.permutation(rows) if shuffled else np.arange(rows), STAYS_A_DAY * DAYS)
    haunts = people // 2 + (random.random((people, 6)) ** 2 * (people // 5 + 1)).astype(int)
    haunts[:, 0] = np.arange(people) // 3
    haunt = np.where(slot % STAYS_A_DAY == 2, random.integers(2, 6, rows), slot % STAYS_A_DAY == 1)
    length = 86_400 // STAYS_A_DAY
    start = slot * length + random.integers(0, length // 3, rows)
    duration = random.integers(600, length // 2, rows)
    kind = np.minimum(haunt + 1, 4)
    return {"pid": person, "lid": haunts[person, haunt], "start": start, "duration": duration, "kind": kind}


def write(log: str, rows: int, path: Path) -> None:
    made = stays(rows, shuffled=log != "sorted")

    def text(*parts: Any) -> pa.Array:
        texts = [part if isinstance(part, str) else pa.array(part).cast(pa.string()) for part in parts]
        return pc.binary_join_element_wise(*texts, "")

    ids = {"user_id": text("u", made["pid"]), "location_id": text("place-", made["lid"])}
    start = MONDAY + made["start"]
    end = start + made["duration"] * (3 if log == "overlapping" else 1)
    zone = "+02:00" if log == "offsets" else ""
    columns = {**ids, "started_at": text(start, zone), "finished_at": text(end, zone)}
    if log == "european":
        minutes = pc.replace_substring(text(np.round(made["duration"] / 60, 1)), ".", ",")
        columns = {**ids, "Arrival": pc.strftime(start, "%d.%m.%Y %H:%M:%S"), "Dwell (min)": minutes}
    elif log == "nssac":
        columns = dict(
            zip(("pid", "lid", "start_time", "duration", "activity_type"), made.values(), strict=True)
        )
    separator = ";" if log == "european" else ","
    with path.open("wb") as file:
        file.write(f"{separator.join(columns)}\n".encode())
        style = pyarrow.csv.WriteOptions(include_header=False, delimiter=separator, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), file, style)


def measure(reader: str, log: str, path: Path) -> tuple[float, float, float]:
    """The seconds, those that all cores spent outside the kernel, and the peak memory in MB."""
    read = graphopt.read
    started, used = time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_utime
    if reader == "graphopt":
        read(path)
    else:
        pd.read_csv(path, **({"sep": ";", "decimal": ","} if log == "european" else {}))
    seconds, usage = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF)
    return seconds, usage.ru_utime - used, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, nargs="+", default=[5_000_000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--logs", nargs="+", choices=LOGS, default=list(LOGS))
    arguments = parser.parse_args()

    print(
        "| log | rows | file | pandas | graphopt | ratio | pandas CPU | graphopt CPU | "
        "pandas memory | graphopt memory |"
    )
    print("|---" + "|--:" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stays.csv")
        for log in arguments.logs:
            for rows in arguments.rows:
                apart(write, log, rows, path)
                runs = [
                    [apart(measure, reader, log, path) for reader in ("pandas", "graphopt")]
                    for _ in range(arguments.repeats)
                ]
                (plain, plain_cpu, plain_memory), (ours, cpu, memory) = np.min(runs, axis=0)
                print(
                    f"| {LOGS[log]} | {rows:,} | {path.stat().st_size / 1e6:.0f} MB | {plain:.2f} s | "
                    f"{ours:.2f} s | {ours / plain:.1f} | {plain_cpu:.2f} s | {cpu:.2f} s | "
                    f"{plain_memory:,.0f} MB | {memory:,.0f} MB |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
