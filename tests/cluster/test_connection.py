"""The connection to a cluster, and what is said when there is none."""

import os
import socket
import sys
import threading
import time

import psutil
import pytest

from graphopt import InputError
from graphopt.runtime import cluster
from graphopt.runtime.cancellation import CancellationToken, watching
from graphopt.runtime.errors import CancelledError
from loading import write

pytestmark = pytest.mark.cluster


@pytest.fixture
def log(tmp_path):
    return write(tmp_path, {"log.csv": "person,place,hours\nann,gym,6\n"}) / "log.csv"


def test_with_no_cluster_the_map_runs_here_until_it_is_cancelled():
    token = CancellationToken()
    with watching(token), cluster.mapper(None) as spread:
        results = spread(lambda _: os.getpid(), range(3))
        assert next(results) == os.getpid()
        token.cancel()
        with pytest.raises(CancelledError):
            next(results)


def test_a_local_cluster_maps_in_order_retries_and_listens_only_on_loopback(tmp_path, monkeypatch):
    def fails_once(number):
        if not (tried := tmp_path / str(number)).exists():
            tried.touch()
            raise OSError("not this time")
        return number**2, os.getpid()

    def refuses(number):
        raise InputError(f"{number} is bad")

    def listening():
        processes = [psutil.Process(), *set(psutil.Process().children(recursive=True)) - others]
        return {c.laddr for p in processes for c in p.net_connections() if c.status == psutil.CONN_LISTEN}

    monkeypatch.setattr("dask.system.CPU_COUNT", 2)
    others = set(psutil.Process().children(recursive=True))
    before = listening()
    with cluster.mapper("local") as spread:
        squares, processes = zip(*spread(fails_once, range(12)), strict=True)
        assert {found.ip for found in listening() - before} == {"127.0.0.1"}
        with pytest.raises(InputError, match="3 is bad"):
            list(spread(refuses, [3, 4]))
        token = CancellationToken()
        threading.Timer(0.3, token.cancel).start()
        with watching(token), pytest.raises(CancelledError):
            list(spread(time.sleep, [1.5]))

    assert squares == tuple(number**2 for number in range(12))
    assert os.getpid() not in processes
    assert not listening() - before


def test_without_dask_the_message_names_the_extra(cli, log, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = cli("load", log, "--dry-run", "--cluster", "local")
    assert run.code == 2
    assert "pip install" in run.err
    assert "graphopt[dask]" in run.err


def test_a_scheduler_that_does_not_answer(cli, log, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        run = cli("load", log, "--dry-run", "--cluster", f"127.0.0.1:{taken.getsockname()[1]}")
    assert run.code == 3
    assert "No Dask scheduler answers at 127.0.0.1" in run.err


@pytest.mark.parametrize("given", ["", "Local", "http://127.0.0.1:1", "tcp://127.0.0.1"])
def test_what_is_no_address_is_refused(given):
    with pytest.raises(InputError, match="Give the address"), cluster.mapper(given):
        pass
