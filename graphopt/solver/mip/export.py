"""Writes the integer programme as an MPS file, for other solvers."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from highspy import HighsStatus

from graphopt.model.problem import RiskProblem
from graphopt.runtime import user_files
from graphopt.runtime.errors import InputError
from graphopt.solver.mip import highs
from graphopt.solver.mip.programme import formulate

_LONGEST_NAME = 255  # Most readers of MPS take no more.


def write_mps(problem: RiskProblem, budget: float, path: Path, ids: Sequence[str]) -> None:
    """Write the programme of closures and isolations, given an id for each item."""
    matrix = formulate(problem, budget)
    names = [
        _name("isolate" if item < problem.people else "close", id_, item) for item, id_ in enumerate(ids)
    ]
    names += [f"{kind}{facility}" for kind in ("rho", "open") for facility in range(problem.facilities)]
    names += [f"w{visit}" for visit in range(len(matrix.objective) - len(names))]
    _write(matrix, names, path)


def write_decisions(matrix: highs.SparseProgramme, path: Path, decisions: Sequence[tuple[str, str]]) -> None:
    """Write any programme whose first columns are decisions, each given as an action and an id."""
    names = [_name(quote(action, safe=""), id_, column) for column, (action, id_) in enumerate(decisions)]
    _write(matrix, names + [f"u{column}" for column in range(len(names), len(matrix.objective))], path)


def _write(matrix: highs.SparseProgramme, names: list[str], path: Path) -> None:
    try:
        with tempfile.TemporaryDirectory() as folder:  # HiGHS picks the format by name, and gives no reasons.
            model = Path(folder) / "model.mps"
            status = highs.loaded(matrix, names).writeModel(str(model))
            if status == HighsStatus.kError or not _is_complete(model):
                raise InputError(f"Cannot write {path}: the temporary folder may be full. Set TMPDIR.")
            with user_files.replacing(path) as draft:
                shutil.copyfile(model, draft)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Name a file in a folder you can write to."
        ) from error


def _is_complete(model: Path) -> bool:
    with model.open("rb") as file:
        file.seek(max(model.stat().st_size - 16, 0))
        return file.read().rstrip().endswith(b"ENDATA")


def _name(action: str, id_: str, item: int) -> str:
    name = f"{action}_{quote(id_, safe='')}"
    return name if len(name) <= _LONGEST_NAME else f"{action}#{item}"
