"""The cheapest plan that meets a requirement, under any objective: a target, or a number of beds."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from graphopt.model.plan import Plan
from graphopt.notes import plans as notes
from graphopt.planning.context import PlanningContext
from graphopt.planning.requests import SolveRequest
from graphopt.runtime import progress
from graphopt.runtime.errors import UnreachableError
from graphopt.runtime.wording import mean_count, percent
from graphopt.solver.options import Stopped


class Attempt(NamedTuple):
    """A plan that may meet the requirement, with the figure that must fall, without the plan and with it."""

    plan: Callable[[], Plan]  # It works out all the figures, which is costly.
    is_met: bool  # As judged by other means than those that chose it.
    stopped: Stopped | None  # Why the search was cut short, if it was.
    before: float
    after: float
    remark: str  # For the error, should no plan do better.
    is_least: bool = False  # It is proved that none does.


def cheapest_plan(context: PlanningContext, request: SolveRequest, attempts: Iterable[Attempt]) -> Plan:
    """Return the first attempt that meets the requirement. If the search is cut short, it is the latest.

    The cheapest attempt comes first, and the strongest last.
    """
    with progress.timed(context.seconds, "solve"):
        for attempt in attempts:
            if attempt.is_met or attempt.stopped:
                break
        else:
            raise _unreachable(request, attempt)
    plan = attempt.plan()
    stopped = attempt.stopped or plan.stopped
    warnings = plan.warnings if attempt.is_met else [notes.REQUIREMENT_NOT_MET(), *plan.warnings]
    return replace(plan, budget=plan.cost, target=request.target, stopped=stopped, warnings=warnings)


def _unreachable(request: SolveRequest, strongest: Attempt) -> UnreachableError:
    *_, before, after, remark, is_least = strongest
    if request.target is None:
        return UnreachableError(
            f"No plan was found that keeps the beds in use under {request.max_beds:,g} in 9 runs of 10. The "
            f"strongest needs {after:,.0f} beds, and no action needs {before:,.0f}. {remark}"
        )
    goal = f"leaves only {percent(request.target)} of {request.objective.short_label}"
    written = mean_count if request.objective.noun else "{:.6g}".format
    left = f"{percent(after / before)} ({written(after)} of {written(before)})"
    if is_least:
        return UnreachableError(f"No plan {goal}. The least that can be reached is {left}: {remark}")
    return UnreachableError(f"No plan was found that {goal}. The strongest leaves {left}. {remark}")
