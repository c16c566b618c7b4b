"""The cache of compiled kernels."""

import os
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from filelock import FileLock
from numba.core.dispatcher import Dispatcher

import graphopt
from graphopt.model.problem import RiskProblem
from graphopt.runtime.cancellation import CancellationToken
from graphopt.runtime.errors import CancelledError
from graphopt.runtime.kernel_cache import KernelSet, source_hash
from graphopt.runtime.progress import monitored
from graphopt.solver.compilation import KERNELS, load_kernels
from graphopt.solver.options import SolveOptions
from graphopt.solver.search import search

WARM_UP = """
import os, pathlib

def warm_up():
    with pathlib.Path(__file__).with_name("runs").open("a") as runs:
        print(os.getpid(), file=runs)
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    """The folder of a new package with a cold cache. Its warm-up writes down which process ran it."""
    folder = tmp_path / f"package_{uuid.uuid4().hex}"
    folder.mkdir()
    (folder / "__init__.py").write_text(WARM_UP)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("GRAPHOPT_CACHE", str(tmp_path / "cache"))
    return folder


@pytest.fixture
def started(monkeypatch):
    """The processes that the test starts."""
    processes, start_process = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: processes.append(start_process(*a, **k)) or processes[-1]
    )
    yield processes
    for process in processes:
        process.wait()


def kernel_set(package):
    return KernelSet(package.name, warm_up=f"{package.name}:warm_up", noun="example")


def runs(package):
    return [int(pid) for pid in (package / "runs").read_text().split()]


def kernels():
    modules = [module for name, module in sys.modules.items() if name.startswith("graphopt.solver.")]
    return {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}


def test_an_edit_to_any_source_changes_the_cache(tmp_path):
    (tmp_path / "caller.py").write_text("a = 1")
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "callee.py").write_text("b = 1")
    before = source_hash(tmp_path)

    (tmp_path / "inner" / "callee.py").write_text("b = 2")

    assert source_hash(tmp_path) != before


def test_kernels_are_cached_outside_the_package():
    load_kernels()

    assert KERNELS.is_compiled()
    assert all(Path(kernel.stats.cache_path).is_relative_to(KERNELS.folder) for kernel in kernels())


@pytest.mark.slow
def test_the_warm_up_compiles_all_that_a_search_calls():
    code = """if True:
        import sys
        from numba.core.dispatcher import Dispatcher
        from graphopt.solver.compilation import load_kernels

        load_kernels()
        import graphopt.solver.strategies
        modules = [module for name, module in sys.modules.items() if name.startswith("graphopt.solver.")]
        values = [value for module in modules for value in vars(module).values()]
        print(sum(len(kernel.signatures) for kernel in {v for v in values if isinstance(v, Dispatcher)}))
    """
    problem = RiskProblem.of(graphopt.generate(facilities=60, max_size=200))
    search(problem, int(0.1 * problem.cost_of_all_closures()), SolveOptions())

    warmed_up = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout

    assert int(warmed_up) == sum(len(kernel.signatures) for kernel in kernels())


def test_a_cache_that_cannot_be_written_is_replaced_for_the_run(package, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")

    folder = kernel_set(package).folder

    assert folder.is_dir()
    assert not folder.is_relative_to(tmp_path / "cache")


def test_compiling_starts_in_the_background_only_while_the_cache_is_cold(package, started):
    kernel_set(package).compile_in_background()
    started[0].wait()
    kernel_set(package).compile_in_background()

    assert kernel_set(package).is_compiled()
    assert runs(package) == [process.pid for process in started]
    assert len(started) == 1


def test_kernels_are_loaded_once(package):
    example = kernel_set(package)

    example.load()
    example.load()

    assert runs(package) == [os.getpid()]


def test_cancellable_work_leaves_compiling_to_another_process(package, started):
    with monitored(None, CancellationToken()):
        kernel_set(package).load()

    assert runs(package) == [started[0].pid, os.getpid()]


def test_cancelling_ends_the_wait_for_compilation(package, started):
    example, token = kernel_set(package), CancellationToken()

    with (
        FileLock(example.folder / "lock"),
        monitored(lambda _progress: token.cancel(), token),
        pytest.raises(CancelledError),
    ):
        example.load()

    started[0].wait()
    assert runs(package) == [started[0].pid]
