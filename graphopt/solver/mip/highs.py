"""The interface to HiGHS. As a script, it solves one job from standard input and reports to standard output.

HiGHS can run for minutes without checking for a request to stop, so it runs in a process that can be killed.
So that this process starts quickly, the module imports nothing from graphopt, and only plain values are
exchanged.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
import numpy.typing as npt

TOLERANCE = 1e-9

Floats = npt.NDArray[np.float64]
Report = Callable[[float, npt.NDArray[np.bool_] | None], None]


class SparseProgramme(NamedTuple):
    """Minimise ``objective``·x with A·x ≥ ``at_least`` and 0 ≤ x ≤ ``at_most``. A is stored by column."""

    objective: Floats
    at_most: Floats
    binaries: int  # The first columns are binary.
    first: npt.NDArray[np.intp]
    row: npt.NDArray[np.intp]
    value: Floats
    at_least: Floats


def loaded(matrix: SparseProgramme, column_names: list[str] | None = None) -> highspy.Highs:
    """Return a HiGHS instance that holds the programme and prints nothing."""
    columns, rows, kinds = len(matrix.objective), len(matrix.at_least), highspy.HighsVarType
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = columns, rows
    model.col_cost_, model.col_lower_, model.col_upper_ = matrix.objective, np.zeros(columns), matrix.at_most
    model.row_lower_, model.row_upper_ = matrix.at_least, np.full(rows, np.inf)
    model.a_matrix_.start_ = matrix.first
    model.a_matrix_.index_ = matrix.row
    model.a_matrix_.value_ = matrix.value
    continuous = columns - matrix.binaries
    model.integrality_ = [kinds.kInteger] * matrix.binaries + [kinds.kContinuous] * continuous
    if column_names:
        model.model_name_, model.col_names_ = "graphopt", column_names
        model.row_names_ = ["budget", *(f"r{row}" for row in range(1, rows))]
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.silent()
    solver.passModel(model)
    return solver


def solve(matrix: SparseProgramme, start: Floats, settings: dict[str, Any], report: Report) -> None:
    """Solve a programme, calling ``report`` with each higher bound and each better solution's binaries."""
    solver, highest = loaded(matrix), -np.inf
    strict = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": TOLERANCE}
    for name, value in (strict | settings).items():
        solver.setOptionValue(name, value)
    solution = highspy.HighsSolution()
    solution.col_value = start
    solver.setSolution(solution)

    def on_progress(event: Any) -> None:
        nonlocal highest
        if highest < event.data_out.mip_dual_bound < np.inf:
            highest = event.data_out.mip_dual_bound
            report(highest, None)

    def on_solution(event: Any) -> None:
        report(highest, np.array(event.data_out.mip_solution[: matrix.binaries]) > 0.5)

    solver.cbMipInterrupt.subscribe(on_progress)
    solver.cbMipImprovingSolution.subscribe(on_solution)
    solver.run()
    if (final := solver.getSolution()).value_valid:
        report(solver.getInfo().mip_dual_bound, np.array(final.col_value[: matrix.binaries]) > 0.5)


def _serve() -> None:
    """Solve the pickled job on standard input, and exit at once if the parent process closes that pipe."""
    matrix, start, settings = pickle.load(sys.stdin.buffer)
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever HiGHS prints must not get among the reports.

    def report(*values: Any) -> None:
        pickle.dump(values, reports)
        reports.flush()

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    solve(SparseProgramme(*matrix), start, settings, report)


if __name__ == "__main__":
    _serve()
