"""Solving the mixed-integer programme with HiGHS, and checking what it reports.

Every choice that HiGHS finds is checked against the model itself. Its bound can be wrong by its tolerance on
each variable, so that error is subtracted. If the error is under a millionth of the risk, and HiGHS finds
nothing better than the incumbent, the incumbent counts as optimal.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator
from typing import IO, Any

from graphopt.model.problem import Flags, Floats
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.incumbent import BestSoFar, Incumbent
from graphopt.solver.mip import highs
from graphopt.solver.mip.programme import formulate, point

# The objective is scaled so that the incumbent's risk is this. HiGHS ignores objective terms below 1e-7, so
# with the risk scaled to 1 it would prove wrong bounds.
_SCALED_RISK = 1e4
_NEGLIGIBLE_ERROR = 1e-6
_MAX_ERROR = 1e-3  # HiGHS is not run if its tolerances add up to this share of the risk.
_POLL_SECONDS = 0.05

# When the starting solution is almost optimal, HiGHS has only the proof to find. Turning off its restarts and
# primal heuristics makes that several times quicker.
PROOF_ONLY = {
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
BRIEF_PROOF = PROOF_ONLY | {"mip_max_nodes": 200}  # For when the user has asked for no proof.

_Report = tuple[float, Flags | None]  # A lower bound, and an improved choice if there is one.


def prove_with_highs(
    incumbent: Incumbent, gap: float, work_limit: WorkLimit, settings: dict[str, Any]
) -> None:
    """Improve the incumbent's choice and bound until they are within ``gap``, or HiGHS has finished.

    ``settings`` are HiGHS options. The time limit, Ctrl-C and cancellation all end HiGHS's process.
    """
    programme = formulate(incumbent.problem, incumbent.budget)
    start = point(programme, incumbent.choice, incumbent.problem.facilities)
    improve_with_highs(incumbent, programme, start, programme.objective.sum(), gap, work_limit, settings)


def improve_with_highs(
    incumbent: BestSoFar,
    matrix: highs.SparseProgramme,
    start: Floats,
    sensitivity: float,
    gap: float,
    work_limit: WorkLimit,
    settings: dict[str, Any],
) -> None:
    """Run HiGHS on any programme whose binaries are a choice, and whose objective is the risk.

    ``sensitivity`` is the most by which the objective is wrong if every variable is wrong by 1.
    """
    unit, error = incumbent.risk / _SCALED_RISK, highs.TOLERANCE * sensitivity
    if error >= _MAX_ERROR * incumbent.risk:
        return
    job = (tuple(matrix._replace(objective=matrix.objective / unit)), start, settings)
    with contextlib.closing(_reports_from_highs(job, work_limit)) as reports:
        for bound, choice in reports:
            if choice is not None:
                incumbent.offer(choice)
            incumbent.raise_bound(safe_bound(bound * unit, error, incumbent.risk))
            if incumbent.is_within(gap):
                return


def safe_bound(bound: float, error: float, risk: float) -> float:
    """Return a valid lower bound, given one that may be wrong by ``error`` and a choice that leaves ``risk``.

    >>> safe_bound(0.5, 0.125, risk=1.0), safe_bound(1 - 1e-12, 1e-9, risk=1.0)
    (0.375, 1.0)
    >>> safe_bound(2.0, 1e-9, risk=1.0)
    0.0
    """
    if not bound <= risk + error:
        return 0.0
    return risk if risk - bound <= error <= _NEGLIGIBLE_ERROR * risk else bound - error


def _reports_from_highs(job: Any, work_limit: WorkLimit) -> Generator[_Report, None, None]:
    """Run HiGHS in a child process and yield its reports. The process ends when this generator does."""
    inbox: queue.SimpleQueue[_Report | None] = queue.SimpleQueue()
    process = subprocess.Popen(
        [sys.executable, "-P", highs.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
    )
    reader = threading.Thread(target=_exchange, args=(job, process.stdin, process.stdout, inbox), daemon=True)
    with contextlib.suppress(BrokenPipeError), process:
        try:
            reader.start()
            while True:
                work_limit.check()
                with contextlib.suppress(queue.Empty):
                    if (report := inbox.get(timeout=_POLL_SECONDS)) is None:
                        return
                    yield report
        finally:
            process.kill()
            reader.join()


def _exchange(
    job: Any, requests: IO[bytes], reports: IO[bytes], inbox: queue.SimpleQueue[_Report | None]
) -> None:
    """Send the job, and put the reports in the inbox until the process ends. The last entry is None."""
    try:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(job, requests)
            requests.flush()
            while True:
                inbox.put(pickle.load(reports))
    finally:
        inbox.put(None)
