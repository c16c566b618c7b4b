"""The cheapest plan that meets a requirement, under any objective: a target, or a number of beds."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Generic, NamedTuple

from graphopt.model.plan import Plan
from graphopt.notes import plans as notes
from graphopt.planning.context import PlanningContext
from graphopt.planning.curves import Found
from graphopt.planning.requests import SolveRequest
from graphopt.runtime import progress
from graphopt.runtime.errors import UnreachableError
from graphopt.runtime.wording import mean_count, percent
from graphopt.solver.options import Stopped


class Verdict(NamedTuple):
    """Whether a plan meets the requirement, with the figure that must fall, without the plan and with it."""

    is_met: bool
    stopped: Stopped | None  # Why the search was cut short, if it was.
    before: float
    after: float
    remark: str  # For the error, should no plan do better.
    is_least: bool = False  # It is proved that none does.


class TargetSearch(ABC, Generic[Found]):
    """An optimiser's part in the search for the cheapest plan."""

    @abstractmethod
    def attempts(self) -> Iterator[Found]:
        """Yield plans that may meet the requirement, the cheapest first. The last is the strongest."""

    @abstractmethod
    def judge(self, found: Found) -> Verdict:
        """Check a plan by other means than those that chose it."""

    @abstractmethod
    def plan(self, found: Found) -> Plan:
        """Return a plan with all its figures, beside the rules of thumb at its cost."""


def cheapest_plan(context: PlanningContext, request: SolveRequest, search: TargetSearch[Found]) -> Plan:
    """Return the first attempt that meets the requirement. If the search is cut short, it is the latest."""
    with progress.timed(context.seconds, "solve"):
        for found in search.attempts():
            if (verdict := search.judge(found)).is_met or verdict.stopped:
                break
        else:
            raise _unreachable(request, verdict)
    stopped, plan = verdict.stopped, search.plan(found)
    warnings = plan.warnings if verdict.is_met else [notes.REQUIREMENT_NOT_MET(), *plan.warnings]
    return replace(
        plan, budget=plan.cost, target=request.target, stopped=stopped or plan.stopped, warnings=warnings
    )


def _unreachable(request: SolveRequest, verdict: Verdict) -> UnreachableError:
    *_, before, after, remark, is_least = verdict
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
