"""The optimiser: a problem and a budget in, a choice and a lower bound out."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from graphopt.model.budget import spending_limit
from graphopt.model.problem import Problem
from graphopt.solver.baselines import algorithm_1, largest_first
from graphopt.solver.options import METHODS, Options, Solution

__all__ = [
    "METHODS",
    "Options",
    "Solution",
    "compile_in_background",
    "largest_first",
    "search",
    "write_model",
]


def search(problem: Problem, budget: float, options: Options) -> Solution:
    """Choose items that cost at most ``budget`` and leave little risk."""
    paper = algorithm_1(problem, budget)
    if options.method == "paper":
        return Solution(paper, None)
    greedy = problem.nothing()
    while True:
        gains = problem.gains(greedy)
        fits = problem.cost + problem.cost_of(greedy) <= spending_limit(budget)
        useful = np.flatnonzero(fits & (gains > 0) & ~greedy & ~problem.protected)
        if not len(useful):
            break
        greedy[useful[np.argmin(problem.cost[useful] / gains[useful])]] = True
    choice = min(paper, greedy, largest_first(problem, budget), key=problem.risk)
    return Solution(choice, problem.risk(~problem.protected))


def compile_in_background() -> None:
    """Start compiling the kernels, if they are not in the cache."""


def write_model(problem: Problem, budget: float, path: Path, ids: Sequence[str]) -> None:
    """Write the integer programme as an MPS file. ``ids`` has an id for each item: people, then facilities."""
    raise NotImplementedError
