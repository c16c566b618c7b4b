"""A real Dask scheduler with two worker processes, on loopback."""

import logging

import pytest
from distributed import LocalCluster


@pytest.fixture(scope="module")
def dask_cluster(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit="500MB",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("workers")),
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster


@pytest.fixture
def address(dask_cluster):
    dask_cluster.wait_for_workers(2, timeout=120)
    return dask_cluster.scheduler_address
