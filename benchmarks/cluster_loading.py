"""The CPU time of reading a log on a Dask cluster, beside that of reading it in one process.

    python benchmarks/cluster_loading.py [--rows 12000000] [--workers 2] [--logs iso nssac ...]

The logs are those of ``loading.py``. The cluster runs on loopback, and its time includes the client, the
scheduler and all workers. Starting the workers and importing graphopt is shown apart, as imports are not
timed in one process either. The exit status is 1 if the tables differ.
"""

import argparse
import hashlib
import importlib
import logging
import sys
import tempfile
from pathlib import Path

import pandas as pd
import psutil
from distributed import Client, LocalCluster

import graphopt
from loading import LOGS, apart, write


def cpu_seconds() -> float:
    """Return the user and system time of this process and all of its descendants."""
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return float(sum(sum(process.cpu_times()[:4]) for process in processes))


def import_libraries() -> None:
    for module in ("graphopt.loaders.reading", "dask.dataframe"):
        importlib.import_module(module)


def timed_read(path: Path, cluster: str | None = None) -> tuple[float, str]:
    """Return the CPU seconds of one reading, and a checksum of its tables."""
    import_libraries()
    before = cpu_seconds()
    data = graphopt.read(path, cluster=cluster)
    seconds, checksum = cpu_seconds() - before, hashlib.sha256()
    for table in (data.people, data.facilities, data.visits):
        checksum.update(pd.util.hash_pandas_object(table).to_numpy().tobytes())
    return seconds, checksum.hexdigest()


def timed_read_on_cluster(path: Path, workers: int) -> tuple[float, float, str]:
    """Return the CPU seconds of starting a cluster, and what :func:`timed_read` returns on it."""
    before = cpu_seconds()
    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(path.parent),
        silence_logs=logging.CRITICAL,
    ) as cluster:
        with Client(cluster, set_as_default=False) as client:
            client.run(import_libraries)
        return cpu_seconds() - before, *timed_read(path, cluster.scheduler_address)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=12_000_000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--logs", nargs="+", choices=LOGS, default=["iso"])
    arguments = parser.parse_args()

    print("| log | rows | one process | cluster | ratio | starting the cluster | same tables |")
    print("|---|---|---|---|---|---|---|")
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stays.csv")
        for log in arguments.logs:
            apart(write, log, arguments.rows, path)
            alone, expected = apart(timed_read, path)
            start, spread, found = apart(timed_read_on_cluster, path, arguments.workers)
            failed |= found != expected
            print(
                f"| {LOGS[log]} | {arguments.rows:,} | {alone:.1f} s | {spread:.1f} s | "
                f"{spread / alone:.1f} | {start:.1f} s | {'yes' if found == expected else 'NO'} |",
                flush=True,
            )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
