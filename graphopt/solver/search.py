"""The solver's entry point: minimising the total risk within one budget."""

from collections.abc import Sequence

from graphopt.model.problem import Flags, RiskProblem
from graphopt.runtime import cancellation, progress
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.compilation import load_kernels
from graphopt.solver.heuristics.baselines import Baselines
from graphopt.solver.incumbent import Incumbent, until_stopped
from graphopt.solver.options import Solution, SolveOptions

MAX_EXACT_VISITS = 250_000


def search(
    problem: RiskProblem, budget: float, options: SolveOptions, starts: Sequence[Flags] = ()
) -> Solution:
    """Choose items that cost at most ``budget`` and leave little risk.

    Every chosen item removes some risk, and none is protected. Unless the method is ``paper``, the choice is
    no worse than Algorithm 1's, than closing the largest facilities first, or than any of ``starts`` that is
    affordable. The least risk that any affordable choice leaves then lies between ``lower_bound`` and the
    risk of the choice.

    The two baselines always run to their end, so there is always a result. After them, the time limit, Ctrl-C
    or cancellation ends the search, which returns the best choice and bound so far and sets ``stopped``.
    """
    if options.method == "exact":
        require_exact_size(len(problem.person))
    work_limit, incumbent = WorkLimit(options.time_limit), Incumbent(problem, budget)
    with cancellation.watching(None), progress.step("Applying the paper's heuristic"):
        baselines = Baselines(problem)
        paper = baselines.paper(budget)
        if options.method == "paper":
            return Solution(paper, None)
        for choice in (paper, baselines.largest_first(budget), *starts):
            incumbent.offer(choice)
        incumbent.raise_bound(problem.risk(~problem.protected))

    def improve() -> None:
        with work_limit.paused():
            load_kernels()
        from graphopt.solver.strategies import full_search

        with progress.step("Searching for a better plan, and for the proof"):
            full_search(incumbent, options, work_limit)

    return incumbent.solution(None if incumbent.is_within(0) else until_stopped(improve))


def require_exact_size(visits: int) -> None:
    """Refuse the exact method for a problem with too many visits."""
    if visits > MAX_EXACT_VISITS:
        remedy = f"Use {option('method', 'best')}, with {option('gap')} to say how much proof you need."
        raise InputError(
            f"The exact method takes at most {MAX_EXACT_VISITS:,} visits, and there are {visits:,}. {remedy}",
            remedy=remedy,
        )
