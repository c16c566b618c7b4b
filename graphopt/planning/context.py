"""One population under one risk model and one set of rules: what every question about plans starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphopt.model import homes
from graphopt.model.budget import Budget
from graphopt.model.fingerprint import fingerprint, is_made_from
from graphopt.model.interventions import Intervention, Measure, Measures
from graphopt.model.model_warnings import model_warnings
from graphopt.model.plan import Plan, why_stale
from graphopt.model.plan_figures import intervention_entries, interventions_of, measures_of
from graphopt.model.problem import Flags, Floats, RiskProblem
from graphopt.model.risk_model import Model, parts_of
from graphopt.model.schedule import Schedule
from graphopt.model.tables import Data
from graphopt.notes import plans as notes
from graphopt.notes.note import Note
from graphopt.planning.encoding import DecisionEncoding
from graphopt.planning.groups import BurdenLimits, facility_groups, group_labels, households, with_households
from graphopt.planning.known_cases import account_for_cases, day_zero
from graphopt.planning.offers import Offer, Rows, eligible_targets
from graphopt.planning.resolved_rules import ResolvedRules, with_known_groups
from graphopt.planning.rules import Rules
from graphopt.runtime.errors import InputError

_GROUPS_OF_RULE = {"quarantine": "household", "decide_by": "facility_group", "max_burden": "burden_limits"}


@dataclass(frozen=True)
class Score:
    """An objective's value without a plan and with it, and the least that any plan can reach, if known."""

    objective: str
    before: float
    after: float
    bound: float | None


@dataclass(eq=False)
class PlanningContext:
    """The data, the model and the rules, with the arrays that follow from them, each computed once."""

    data: Data  # In standard form.
    model: Model
    rules: Rules = field(default_factory=Rules)
    facility_risk: Floats | None = None  # R(v), if the database has computed it.
    seconds: dict[str, float] = field(default_factory=dict)  # The time that each step has taken.
    resolved: ResolvedRules | None = None  # What the rules match. They are matched once, when first needed.
    interventions: tuple[Intervention, ...] = ()  # The table from which a plan may choose.
    hold: int | None = None  # The days over which costs are averaged, if the measures have an end.
    isolate_above: float = 0.0  # The least probability of infection at which somebody may be isolated.
    # The people who reach it. They are found once, and stay the same in a variant with other probabilities.
    likely_cases: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    stale: bool = False  # The context is that of a plan, and the data has changed since the plan was made.
    passed_over: tuple[str, ...] = ()  # The names of the optional interventions that have no target here.

    def __post_init__(self) -> None:
        if not len(self.likely_cases):
            self.likely_cases = self.data.people["infection_probability"].to_numpy() >= self.isolate_above
        if lacking := [each for each in self.interventions if each.optional and not _fits(each, self.data)]:
            self.interventions = tuple(each for each in self.interventions if each not in lacking)
            self.passed_over = tuple(each.name for each in lacking)

    @classmethod
    def from_plan(cls, plan: Plan, data: Data) -> "PlanningContext":
        """Return a plan's model, rules and table on today's data, with the rules as they were resolved then.

        A rule about groups is left out if today's data no longer shows those groups.
        """
        if plan.edited or plan.damaged:
            raise InputError(f"This plan is stale: {why_stale(plan)}. Optimise again.")
        stale, table = not is_made_from(plan, data), interventions_of(plan)
        scenario = plan.outbreak["scenario"] if plan.outbreak else {}
        context = cls(
            data,
            Model.from_plan(plan),
            Rules.from_keywords(**plan.rules),
            resolved=ResolvedRules.from_plan(plan, data, stale=stale),
            interventions=tuple(with_known_groups(each, data) for each in table),
            hold=plan.hold,
            isolate_above=scenario.get("isolate_above", plan.isolate_above),
            stale=stale,
        )
        context.likely_cases |= data.people["id"].isin(plan.isolated).to_numpy()
        for rule, groups in _GROUPS_OF_RULE.items():
            try:
                if getattr(context.rules, rule):
                    getattr(context, groups)
            except InputError:
                context = context.without(rule)
        return (
            context.without("like") if context.rules.like and context.earlier_open_share is None else context
        )

    def with_rules(self, **changes: Any) -> "PlanningContext":
        """Return the context with changes to rules that need no matching, such as ``caps``."""
        return self._variant(rules=replace(self.rules, **changes))

    def without(self, keyword: str) -> "PlanningContext":
        """Return the context without its ``interventions``, or without one rule that needs no matching."""
        if keyword == "interventions":
            return self._variant(interventions=())
        keywords = ("like", "max_changes") if keyword == "like" else (keyword,)
        return self.with_rules(**{each: getattr(Rules(), each) for each in keywords})

    def _variant(self, **changes: Any) -> "PlanningContext":
        variant = replace(self, resolved=self.resolve(), **changes)
        variant.problem = self.problem
        return variant

    def resolve(self) -> ResolvedRules:
        if self.resolved is None:
            self.resolved = ResolvedRules.match(self.rules, self.interventions, self.data)
        return self.resolved

    @cached_property
    def problem(self) -> RiskProblem:
        return RiskProblem.of(self.data, self.model, self.facility_risk)

    @property
    def headcount(self) -> Floats:
        return self.data.people["headcount"].to_numpy()

    @cached_property
    def ruled_out(self) -> Flags:
        """The people, and then the facilities, that no plan may touch, not even one of the user's own."""
        return self.resolve().barred(self.rules)

    @cached_property
    def barred(self) -> Flags:
        """The people, and then the facilities, that the optimiser may not choose.

        It may isolate only likely cases and, under quarantine, their households.
        """
        ruled_out, places = np.split(self.ruled_out, [self.problem.people])
        isolable = with_households(self.likely_cases & ~ruled_out, self.household, ruled_out)
        return np.concatenate([~isolable, places])

    @cached_property
    def household(self) -> Rows:
        """For each person, a number that they share with those who are isolated together with them."""
        return (
            households(self.data, self.problem) if self.rules.quarantine else np.arange(self.problem.people)
        )

    @cached_property
    def forced(self) -> Measures:
        """The closures and isolations that every plan has."""
        rules = self.resolve()
        isolated = with_households(rules.must_isolate, self.household, rules.protected[: self.problem.people])
        return Measures.from_flags(isolated, np.where(rules.forced, 0.0, 1.0))

    @cached_property
    def offers(self) -> tuple[Offer, ...]:
        """The interventions of the table, each with the targets that it may have."""
        return tuple(
            Offer.of(each, self.resolve().targets_of(each), self.data, self.problem)
            for each in self.interventions
        )

    @property
    def table_warnings(self) -> list[Note]:
        """The warning that some optional interventions were passed over, if any were."""
        return [notes.PASSED_OVER(names=self.passed_over)] if self.passed_over else []

    @cached_property
    def burden_limits(self) -> BurdenLimits:
        labels = {name: group_labels(self.data, self.problem, name) for name in self.rules.max_burden}
        return BurdenLimits.of(labels, self.rules.max_burden, self.data, self.problem)

    @cached_property
    def facility_group(self) -> Rows:
        """For each facility, a number that it shares with those that are closed or capped with it."""
        return facility_groups(self.data, self.rules.decide_by)

    @property
    def earlier_open_share(self) -> Floats | None:
        """For each facility, the share that is open in the plan which this one should be like."""
        return None if self.rules.like is None else self.resolve().earlier_open_share

    @cached_property
    def encoding(self) -> DecisionEncoding:
        """The closures, caps and isolations that are allowed, as a choice of items for the solver.

        It knows nothing of the table, or of the rules in :attr:`Rules.narrowing`.
        """
        return self.uncapped.with_levels(self.rules.facility_levels) if self.rules.caps else self.uncapped

    @cached_property
    def uncapped(self) -> DecisionEncoding:
        """The same without caps: the closures and isolations from which a rule of thumb chooses."""
        household = self.household if self.rules.quarantine else None
        return DecisionEncoding.of(self.problem, self.barred, self.forced, household)

    @cached_property
    def risk_before(self) -> float:
        return self.problem.risk(self.problem.nothing())

    def amount(self, budget: Budget) -> float:
        """Return a budget as an amount. A percentage is of the data's closure costs, whatever the rules."""
        return budget.amount(self.problem.cost_of_all_closures())

    def measures_of(self, plan: Plan) -> Measures:
        return measures_of(plan, self.data)

    def known_cases(
        self, isolated: Flags, reasons: Mapping[str, Flags] | None = None, otherwise: str = "budget"
    ) -> dict[str, Any] | None:
        """Return :attr:`Plan.known_cases` for a plan that isolates these people.

        A case who is left free counts under the first reason that flags them: protection, the rules, each of
        ``reasons`` in turn, and ``otherwise``.
        """
        people = self.problem.people
        barred = {
            "protected": self.resolve().protected[:people],
            "ruled out": self.ruled_out[:people],
            "below isolate_above": self.barred[:people],
        }
        everybody = np.ones(people, dtype=bool)
        return account_for_cases(
            self.data, isolated, [*barred.items(), *(reasons or {}).items(), (otherwise, everybody)]
        )

    def to_plan(
        self, measures: Measures, budget: float, lower_bound: float | None, score: Score, **details: Any
    ) -> Plan:
        """Return the plan that consists of these measures, held from day 0 to the end of the hold.

        ``lower_bound`` is that of the total risk. ``details`` has the plan's remaining attributes, and may
        override any other.
        """
        data, problem, share = self.data, self.problem, measures.open_share
        risk_after, capped = measures.risk(problem), (share > 0) & (share < 1)
        attributes: dict[str, Any] = {
            "model": self.model.name,
            **parts_of(self.model),
            "rules": self.rules.to_dict(),
            "_resolved_rules": self.resolve().packed(data),
            "budget": budget,
            "cost": min(measures.cost(problem), budget),  # The sum may be one rounding above the budget.
            "hold": self.hold,
            "day_zero": day_zero(data),
            "isolate_above": self.isolate_above,
            "unit": data.unit,
            "risk_before": self.risk_before,
            "risk_after": risk_after,
            "risk_after_displaced": homes.risk_with_displacement(data, problem, measures),
            "risk_floor": self.risk_floor,
            "lower_bound": None if lower_bound is None else min(float(lower_bound), risk_after),
            "objective": score.objective,
            "objective_before": score.before,
            "objective_value": score.after,
            "objective_bound": None if score.bound is None else min(float(score.bound), score.after),
            "closed": data.facilities["id"][share == 0].tolist(),
            "capped": dict(zip(data.facilities["id"][capped], share[capped].tolist(), strict=True)),
            "isolated": data.people["id"][measures.isolated].tolist(),
            "interventions": intervention_entries(Schedule.constant(measures, self.hold or 1), data),
            "intervention_table": [each.to_row() for each in self.interventions],
            "known_cases": self.known_cases(measures.isolated),
            "isolated_by": homes.isolated_by(data, problem, measures.isolated),
            "warnings": self.table_warnings + model_warnings(data, self.model, problem, measures),
            "seconds": self.seconds,
            "fingerprint": fingerprint(data),
        }
        return Plan(**attributes | details)

    @cached_property
    def risk_floor(self) -> float:
        """The risk that is left when everything that is allowed is done, whatever its limit."""
        allowed = self.uncapped.problem
        if not self.interventions:
            return allowed.risk(~allowed.protected)
        table = (Measure(offer.intervention, offer.targets) for offer in self.offers)
        return self.uncapped.measures(~allowed.protected).plus(*table).risk(self.problem)


def _fits(intervention: Intervention, data: Data) -> bool:
    try:
        eligible_targets(intervention, data)
    except InputError:
        return False
    return True
