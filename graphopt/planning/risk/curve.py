"""The risk that is left at each budget, for the optimiser and for simple policies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from graphopt.model.interventions import Measures
from graphopt.planning.context import PlanningContext
from graphopt.planning.curves import Traced, Tracer
from graphopt.planning.objectives import RiskObjective
from graphopt.planning.risk.searches import ConstrainedSearch, Found, RiskSearch, SearchClock, search_for
from graphopt.planning.rules_of_thumb import RulesOfThumb, attainable, least_budget
from graphopt.runtime import cancellation
from graphopt.solver.budget_sweep import BudgetSweep
from graphopt.solver.options import SolveOptions

_MOST_FULL_SEARCHES = 5  # With more budgets than this, each gets a quicker search.


@dataclass(eq=False)
class RiskTracer(Tracer[Measures]):
    context: PlanningContext
    objective: RiskObjective
    seed: int
    known: Sequence[Measures] = ()  # No point is worse than these, if it can afford them.
    roughly: bool = False  # A search may be a quick one that gives no bound.

    def __post_init__(self) -> None:
        if self.context.stale and self.context.decisions.couples_restrictions:
            self.context = attainable(self.context)
        self._policies = RulesOfThumb(self.context, self.seed)
        self._sweep: BudgetSweep | None = None
        self._latest: list[Measures] = []

    def least_budget(self) -> float:
        return least_budget(self.context)

    def trace(self, budget: float, budgets: Sequence[float], starts: Sequence[Measures]) -> Traced[Measures]:
        problem, policies, is_total = self.context.problem, self._policies, self._search.norm.is_additive
        rivals = {"paper": policies.paper(budget), "largest_first": policies.largest_first(budget)}
        found = self._within(budget, budgets, list(rivals.values()), [*self.known, *starts])
        risks = {name: measures.risk(problem) for name, measures in rivals.items()}
        risks["uniform_cap"] = policies.risk_under_uniform_cap(budget)
        risks["random"] = policies.risk_under_random_closures(budget)
        risk, value_of = found.measures.risk(problem), self._search.value_of
        values = dict(risks) if is_total else {name: value_of(rivals[name]) for name in rivals}
        return Traced(
            found=found.measures,
            cost=found.measures.cost(problem),
            risk=risk,
            before=self._search.before,
            value=risk if is_total else value_of(found.measures),
            baselines=risks,
            objective_baselines=values,
            lower_bound=found.lower_bound,
            objective_bound=found.objective_bound,
        )

    def _within(
        self, budget: float, budgets: Sequence[float], rivals: list[Measures], starts: list[Measures]
    ) -> Found:
        search, quick = self._search, len(budgets) > _MOST_FULL_SEARCHES
        if isinstance(search, ConstrainedSearch):
            self.context.constrained.money(budget)  # This refuses a budget that is too small for the rules.
            if quick and self.context.interventions:
                simpler = self._without_table
                plain = simpler._within(budget, budgets, rivals, simpler._latest)
                rivals = simpler._latest = [plain.measures]
            found = search.within(budget, [*rivals, *starts], quick=quick)
        elif search.norm.is_additive and (quick or self.roughly):
            encoding, left = self.context.encoding, self.context.decisions.left
            self._sweep = self._sweep or BudgetSweep(encoding.problem, left(budgets[-1]), self.seed)
            choices = [encoding.choice(each) for each in (*rivals, *self.known)]  # It keeps its own latest.
            swept = self._sweep.solve(left(budget), choices, roughly=self.roughly)
            bound = None if self.roughly else swept.lower_bound or 0.0
            return Found(encoding.measures(swept.choice), bound, bound, None)
        else:
            found = search.within(budget, [*rivals, *starts], quick=True)
        if found.stopped:
            cancellation.resume_interruption()
        return found

    @cached_property
    def _search(self) -> RiskSearch:
        return search_for(self.context, self.objective, SearchClock(SolveOptions(seed=self.seed)))

    @cached_property
    def _without_table(self) -> "RiskTracer":
        return RiskTracer(self.context.without("interventions"), self.objective, self.seed)
