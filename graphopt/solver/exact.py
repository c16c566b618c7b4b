"""Has HiGHS solve the integer programme, and believes only what its tolerances allow.

Every plan that it finds is checked against the model itself. Its bound can be off by its tolerance on each
variable, so that much is taken off. Where this is under a millionth of the risk and HiGHS finds nothing
better than the plan in hand, the plan counts as optimal.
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

from graphopt.model.problem import Flags
from graphopt.solver import highs
from graphopt.solver.effort import Effort
from graphopt.solver.programme import Programme
from graphopt.solver.record import Record

# HiGHS overlooks terms of the objective below 1e-7. With the risk scaled to 1, that makes it prove wrong
# bounds.
_RISK_IN_UNITS = 1e4
_ACCURATE = 1e-6
_VISIBLE = 1e-3  # If its tolerances add up to more of the risk than this, HiGHS is not asked.
_CHECK_EVERY = 0.05  # Seconds.

# Given a plan that is all but optimal, HiGHS has only the proof to find. These make that several times
# quicker.
PROOF_ONLY = {
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}

_News = tuple[float, Flags | None]


def prove_with_highs(record: Record, gap: float, effort: Effort, settings: dict[str, Any]) -> None:
    """Improve the record's plan and bound until they are within ``gap``, or HiGHS has done what it can."""
    programme, unit = Programme.of(record.problem, record.budget), record.risk / _RISK_IN_UNITS
    doubt = highs.TOLERANCE * float(programme.objective.sum())
    if doubt >= _VISIBLE * record.risk:
        return
    job = (tuple(programme.matrix(unit)), programme.point(record.choice), settings)
    with contextlib.closing(_news_of(job, effort)) as news:
        for bound, choice in news:
            if choice is not None:
                record.offer(choice)
            record.prove(credible(bound * unit, doubt, record.risk))
            if record.is_within(gap):
                return


def credible(bound: float, doubt: float, risk: float) -> float:
    """What follows from a bound that may be off by ``doubt``, given a plan that leaves ``risk``.

    >>> credible(0.5, 0.125, risk=1.0), credible(1 - 1e-12, 1e-9, risk=1.0), credible(2.0, 1e-9, risk=1.0)
    (0.375, 1.0, 0.0)
    """
    if not bound <= risk + doubt:
        return 0.0
    return risk if risk - bound <= doubt <= _ACCURATE * risk else bound - doubt


def _news_of(job: Any, effort: Effort) -> Generator[_News, None, None]:
    """What HiGHS reports as it works. Its process ends when this generator does."""
    inbox: queue.SimpleQueue[_News | None] = queue.SimpleQueue()
    process = subprocess.Popen(
        [sys.executable, "-P", highs.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
    )
    courier = threading.Thread(
        target=_exchange, args=(job, process.stdin, process.stdout, inbox), daemon=True
    )
    with contextlib.suppress(BrokenPipeError), process:
        try:
            courier.start()
            while True:
                effort.check_time()
                with contextlib.suppress(queue.Empty):
                    if (news := inbox.get(timeout=_CHECK_EVERY)) is None:
                        return
                    yield news
        finally:
            process.kill()
            courier.join()


def _exchange(
    job: Any, requests: IO[bytes], reports: IO[bytes], inbox: queue.SimpleQueue[_News | None]
) -> None:
    """Send the job, and pass on the reports until the process ends. None is the last that the inbox gets."""
    try:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(job, requests)
            requests.flush()
            while True:
                inbox.put(pickle.load(reports))
    finally:
        inbox.put(None)
