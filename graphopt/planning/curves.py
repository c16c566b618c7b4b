"""The budget curve of any objective: what each of several budgets buys."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from graphopt.model.budget import Budget
from graphopt.planning.context import PlanningContext
from graphopt.planning.objectives import Objective
from graphopt.planning.results import CurvePoint
from graphopt.runtime import progress

Found = TypeVar("Found")  # A plan, in the form that its optimiser gives it.


@dataclass(frozen=True, eq=False, kw_only=True)
class Traced(Generic[Found]):
    """The plan for one budget, with the figures that :class:`CurvePoint` describes."""

    found: Found
    cost: float
    risk: float
    before: float
    value: float
    baselines: dict[str, float]
    objective_baselines: dict[str, float]
    lower_bound: float | None = None
    objective_bound: float | None = None
    averted_interval: tuple[float, float] | None = None


class Tracer(ABC, Generic[Found]):
    """Traces a curve. An optimiser supplies the search for one budget."""

    context: PlanningContext
    objective: Objective

    @abstractmethod
    def least_budget(self) -> float:
        """Return the cost of the cheapest plan that the rules allow."""

    @abstractmethod
    def trace(self, budget: float, budgets: Sequence[float], starts: Sequence[Found]) -> Traced[Found]:
        """Search for one of the ``budgets``, which come in rising order, from the best plan so far."""

    def default_budgets(self, percentages: Sequence[float] = ()) -> list[Budget]:
        """Return the objective's usual budgets, or else these, raised to what the rules demand."""
        least, amount, usual = self.least_budget(), self.context.amount, self.objective.curve_percentages
        shares = (Budget(each, is_percentage=True) for each in percentages or usual)
        return [Budget(max(amount(each), least), is_percentage=False) for each in shares]

    def curve(self, budgets: Sequence[Budget] | None) -> list[CurvePoint]:
        """Return a point for each budget, in rising order.

        Where a larger budget's plan measures worse than a smaller one's, the smaller one's stands for both.
        In the context of a stale plan, a budget that no longer pays for what the rules demand is raised.
        """
        context = self.context
        least = self.least_budget() if context.stale else 0
        amounts = sorted({max(context.amount(each), least) for each in budgets or self.default_budgets()})
        points, best = [], None
        with progress.step("Tracing the curve", len(amounts)) as advance:
            for budget in amounts:
                traced = self.trace(budget, amounts, [] if best is None else [best.found])
                best = traced if best is None or traced.value <= best.value else best
                points.append(self._point(budget, traced, best))
                advance(1)
        return points

    def _point(self, budget: float, traced: Traced[Found], best: Traced[Found]) -> CurvePoint:
        everything = self.context.problem.cost_of_all_closures()
        return CurvePoint(
            budget=budget,
            budget_share=budget / everything if everything else None,
            cost=min(best.cost, budget),
            unit=self.context.data.unit,
            risk_before=self.context.risk_before,
            risk_after=best.risk,
            lower_bound=traced.lower_bound and min(traced.lower_bound, best.risk),
            baselines=traced.baselines,
            objective=self.objective.name,
            objective_before=best.before,
            objective_value=best.value,
            objective_bound=traced.objective_bound and min(traced.objective_bound, best.value),
            averted_interval=best.averted_interval,
            objective_baselines=traced.objective_baselines,
        )
