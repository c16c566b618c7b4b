"""The risk that is left at each budget, for the optimiser and for simple policies."""

from collections.abc import Sequence
from functools import cached_property

from graphopt.model.budget import Budget
from graphopt.model.interventions import Measures
from graphopt.planning import curves
from graphopt.planning.context import PlanningContext
from graphopt.planning.objectives import TOTAL_RISK, RiskObjective
from graphopt.planning.results import CurvePoint
from graphopt.planning.risk.searches import ConstrainedSearch, Found, RiskSearch, SearchClock, search_for
from graphopt.planning.rules_of_thumb import RulesOfThumb, allowed_encoding, least_budget
from graphopt.runtime import cancellation
from graphopt.solver.budget_sweep import BudgetSweep
from graphopt.solver.options import SolveOptions

_MOST_FULL_SEARCHES = 5  # With more budgets than this, each gets a quicker search.


class RiskTracer(curves.Tracer[Measures]):
    """No point is worse than the ``known`` measures, if it can afford them.

    With ``roughly``, a search may be a quick one that gives no bound.
    """

    objective: RiskObjective

    def __init__(
        self,
        context: PlanningContext,
        objective: RiskObjective,
        seed: int,
        known: Sequence[Measures] = (),
        *,
        roughly: bool = False,
    ) -> None:
        if context.stale and context.decisions.couples_restrictions:
            context = allowed_encoding(context)[0]
        self.context, self.objective = context, objective
        self._seed, self._known, self._roughly = seed, known, roughly
        self._policies = RulesOfThumb(context, seed)
        self._sweep: BudgetSweep | None = None
        self._latest: list[Measures] = []

    def least_budget(self) -> float:
        return least_budget(self.context)

    def trace(
        self, budget: float, budgets: Sequence[float], starts: Sequence[Measures]
    ) -> curves.Traced[Measures]:
        problem, policies, is_total = self.context.problem, self._policies, self._search.norm.is_additive
        rivals = {"paper": policies.paper(budget), "largest_first": policies.largest_first(budget)}
        found = self._within(budget, budgets, list(rivals.values()), [*self._known, *starts])
        risks = {name: measures.risk(problem) for name, measures in rivals.items()}
        risks["uniform_cap"] = policies.risk_under_uniform_cap(budget)
        risks["random"] = policies.risk_under_random_closures(budget)
        risk, value_of = found.measures.risk(problem), self._search.value_of
        return curves.Traced(
            found=found.measures,
            cost=found.measures.cost(problem),
            risk=risk,
            before=self._search.before,
            value=risk if is_total else value_of(found.measures),
            baselines=risks,
            objective_baselines=dict(risks)
            if is_total
            else {name: value_of(rivals[name]) for name in rivals},
            lower_bound=found.lower_bound,
            objective_bound=found.objective_bound,
        )

    def _within(
        self, budget: float, budgets: Sequence[float], rivals: list[Measures], starts: list[Measures]
    ) -> Found:
        search, quick = self._search, len(budgets) > _MOST_FULL_SEARCHES
        if isinstance(search, ConstrainedSearch):
            search.encoding.money(budget)  # This refuses a budget that is too small for the rules.
            if quick and self.context.interventions:
                simpler = self._without_table
                rivals = simpler._latest = [
                    simpler._within(budget, budgets, rivals, simpler._latest).measures
                ]
            found = search.within(budget, [*rivals, *starts], quick=quick)
        elif search.norm.is_additive and (quick or self._roughly):
            encoding = self.context.encoding
            self._sweep = self._sweep or BudgetSweep(encoding.problem, encoding.left(budgets[-1]), self._seed)
            choices = [encoding.choice(each) for each in (*rivals, *self._known)]  # It keeps its own latest.
            swept = self._sweep.solve(encoding.left(budget), choices, roughly=self._roughly)
            bound = None if self._roughly else swept.lower_bound or 0.0
            return Found(encoding.measures(swept.choice), bound, bound, None)
        else:
            found = search.within(budget, [*rivals, *starts], quick=True)
        if found.stopped:
            cancellation.resume_interruption()
        return found

    @cached_property
    def _search(self) -> RiskSearch:
        return search_for(self.context, self.objective, SearchClock(SolveOptions(seed=self._seed)))

    @cached_property
    def _without_table(self) -> "RiskTracer":
        return RiskTracer(self.context.without("interventions"), self.objective, self._seed)


def default_budgets(context: PlanningContext, percentages: Sequence[float] = ()) -> list[Budget]:
    return curves.default_budgets(RiskTracer(context, TOTAL_RISK, 0), percentages)


def risk_curve(
    context: PlanningContext, budgets: Sequence[Budget], seed: int, known: Measures | None, *, roughly: bool
) -> list[CurvePoint]:
    tracer = RiskTracer(context, TOTAL_RISK, seed, [known] if known else [], roughly=roughly)
    return curves.budget_curve(tracer, budgets)
