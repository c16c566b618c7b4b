"""The rules and the table of interventions, as the menu from which the search for an outbreak chooses."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
from scipy import sparse

from graphopt.epidemic.engine.edits import Pattern
from graphopt.epidemic.search.knapsack import in_order, pack
from graphopt.epidemic.search.menu import NOTHING, Choice, Family, Menu, SideConstraint
from graphopt.model.budget import left_of, spending_limit
from graphopt.model.interventions import CLOSURE, ISOLATION, Intervention, Measures
from graphopt.model.problem import Floats, Indices
from graphopt.model.schedule import Schedule, TimedMeasure
from graphopt.model.void_measures import Absences
from graphopt.planning.context import PlanningContext
from graphopt.planning.earlier_plan import EarlierPlan, differs
from graphopt.planning.objectives import TOTAL_RISK
from graphopt.planning.offers import Offer, Rows
from graphopt.planning.outbreak.setting import OutbreakSetting
from graphopt.planning.risk.optimisers import SearchClock, optimiser_for
from graphopt.runtime import cancellation
from graphopt.runtime.errors import InputError, UnreachableError
from graphopt.runtime.options import option
from graphopt.runtime.wording import amount
from graphopt.solver.options import SolveOptions


def menu_for(context: PlanningContext, setting: OutbreakSetting) -> Menu:
    """Return all the plans that the rules allow."""
    timing, problem, people = setting.timing, context.problem, context.problem.people
    closable = np.flatnonzero(~context.barred[people:] & (context.forced.open_share == 1))
    isolable = np.flatnonzero(~context.barred[:people] & ~context.forced.isolated)
    families = [
        Family(
            context.rules.facility_levels,
            closable,
            _renumbered(context.facility_group[closable]),
            problem.cost[people:][closable],
        ),
        Family(
            (ISOLATION,),
            isolable,
            _renumbered(context.household[isolable]),
            problem.cost[isolable],
            setting.isolation_window,
        ),
    ]
    for offer in context.offers:
        # What is paid for once costs the same whenever it is bought, so it is bought at the start.
        days = (timing.start_day, timing.days) if offer.intervention.once else None
        families.append(Family((offer.intervention,), offer.targets, offer.decision, offer.prices, days))
    edges = [*range(timing.start_day, timing.end_day, setting.options.period or timing.hold), timing.end_day]
    if earlier := _earlier(context, setting):  # A plan may change whenever the earlier one does.
        edges = sorted({*edges, *earlier.days})
    allows = partial(context.burden_limits.allow, problem=problem) if context.rules.max_burden else None
    families = [family for family in families if len(family.targets)]
    return Menu(
        families,
        forced_schedule(context, setting),
        edges,
        Absences.of(problem, timing.days),
        _as_schedule(earlier, context, setting) if earlier else None,
        list(_side_constraints(context, earlier, edges)),
        allows,
    )


def forced_schedule(context: PlanningContext, setting: OutbreakSetting) -> Schedule:
    """Return the closures and isolations that every plan has."""
    whole_hold = (setting.timing.start_day, setting.timing.end_day)
    timed = (
        TimedMeasure(
            measure, *(setting.isolation_window if measure.intervention is ISOLATION else whole_hold)
        )
        for measure in context.forced
        if len(measure.targets)
    )
    return replace(setting.no_action(context), timed=tuple(timed))


def money_left(context: PlanningContext, menu: Menu, budget: float) -> float:
    """Return what a budget leaves once the forced measures are paid for."""
    committed = menu.forced.cost(context.problem)
    if committed > spending_limit(budget):
        rules = " and ".join(
            option(rule) for rule in ("must_close", "must_isolate") if getattr(context.rules, rule)
        )
        raise InputError(
            f"The measures of {rules} cost {amount(committed)} a day over the hold, and the budget is "
            f"{amount(budget)}. Raise it, or force less."
        )
    return left_of(budget, committed)


def least_choice(menu: Menu, money: float) -> Choice:
    """Return the choice of nothing or, if that differs too much from an earlier plan, one that does not."""
    if menu.fits(menu.nothing(), money):
        return menu.nothing()
    options = menu.options_in()
    changes_saved = -options.use[:, [-1]].toarray().ravel()  # That constraint comes last.
    for choice in pack(menu, options, changes_saved, money):
        taken = menu.options_of(choice)
        saved = -taken.use[:, [-1]].toarray().ravel()
        spare = menu.capacity[-1] + saved.sum()
        for each in np.argsort(-taken.cost / saved, kind="stable"):  # Keep no more of it than is needed.
            if saved[each] <= spare:
                choice[taken.group[each]], spare = NOTHING, spare - saved[each]
        return choice
    raise UnreachableError(
        f"No plan within the budget and the rules is as close to the earlier plan as {option('max_changes')} "
        "asks. Allow more changes, or raise the budget."
    )


def largest_first(context: PlanningContext, menu: Menu, money: float) -> Choice:
    """Close facilities in order of the hours spent there, passing over those that no longer fit."""
    problem, options = context.problem, menu.options_in()
    hours = menu.members @ np.concatenate([np.zeros(problem.people), problem.loads(problem.nothing())[1]])
    is_closure = np.array([bool(each) and each[0].intervention is CLOSURE for each in menu.patterns])[
        options.pattern
    ]
    order = np.argsort(-hours[options.group], kind="stable")
    choice = in_order(menu, options, order[is_closure[order] & (hours[options.group[order]] > 0)], money)
    return choice if menu.fits(choice, money) else least_choice(menu, money)


def plan_for_risk(
    context: PlanningContext,
    setting: OutbreakSetting,
    menu: Menu,
    budget: float,
    time_limit: float | None = None,
) -> Choice:
    """Return the plan that leaves the least risk under the same rules, held for the whole hold.

    It too pays only for the days of an isolation. If no such plan is close enough to an earlier one that
    changes over time, the cheapest choice that is close enough stands in for it.
    """
    problem, timing, money = context.problem, setting.timing, money_left(context, menu, budget)
    cost = problem.cost.copy()
    cost[: problem.people] *= np.ptp(setting.isolation_window) / timing.hold
    resolved = replace(context.resolve(), earlier=_earlier(context, setting))
    variant = replace(context, resolved=resolved, seconds={})
    variant.problem = replace(problem, cost=cost)
    clock = SearchClock(SolveOptions(seed=setting.options.scenario.seed, time_limit=time_limit))
    try:
        found = optimiser_for(variant, TOTAL_RISK, clock).within(budget)
    except UnreachableError:
        return least_choice(menu, money)
    if found.stopped == "interrupted":
        cancellation.resume_interruption()
    choice = menu.nearest(Schedule.constant(found.measures, timing.hold, timing.start_day))
    if menu.fits(choice, money):
        return choice
    # What one day's risk takes to be void may outlast a closure or an isolation here, and is then paid for.
    options = menu.options_of(choice)
    return next(iter(pack(menu, options, options.cost, money)), least_choice(menu, money))


def _earlier(context: PlanningContext, setting: OutbreakSetting) -> EarlierPlan | None:
    """Return the plan that this one should be like, on the days of the hold."""
    earlier = context.resolve().earlier if context.rules.like else None
    return earlier and earlier.during(setting.timing.start_day, setting.timing.end_day)


def _as_schedule(earlier: EarlierPlan, context: PlanningContext, setting: OutbreakSetting) -> Schedule:
    nobody, windows = (
        np.zeros(context.problem.people, bool),
        pairwise([*earlier.days, setting.timing.end_day]),
    )
    timed = (
        TimedMeasure(measure, *days)
        for days, open_share in zip(windows, earlier.open_share, strict=True)
        for measure in Measures.from_flags(nobody, open_share)
    )
    return replace(setting.no_action(context), timed=tuple(timed))


def _renumbered(numbers: Rows) -> Rows:
    return np.unique(numbers, return_inverse=True)[1]


def _side_constraints(
    context: PlanningContext, earlier: EarlierPlan | None, edges: list[int]
) -> Iterator[SideConstraint]:
    for offer in context.offers:
        if offer.intervention.limit is not None:
            yield _target_limit(context, offer, offer.intervention.limit)
    if context.rules.max_burden:
        yield _burden_limits(context)
    if earlier:
        yield _change_limit(context, earlier, edges[:-1])


def _target_limit(context: PlanningContext, offer: Offer, limit: int) -> SideConstraint:
    counts = np.zeros(
        context.problem.people if offer.intervention.on == "person" else context.problem.facilities
    )
    counts[offer.targets] = offer.counts
    return SideConstraint(
        np.array([float(limit)]), partial(_use_of, {offer.intervention: _column(counts)}), "plan"
    )


def _burden_limits(context: PlanningContext) -> SideConstraint:
    """Count each measure's lost hours as if it were alone, which errs on the safe side where two overlap."""
    problem, limits = context.problem, context.burden_limits
    limits.require(context.forced, problem)

    def hours_of(owner: Indices, owners: int, share: Floats) -> sparse.csr_array:
        visits = sparse.csr_array((share, (owner, np.arange(len(owner)))), shape=(owners, len(owner)))
        return sparse.csr_array(visits @ limits.hours.T)

    is_open = context.forced.open_share[problem.facility]
    at_facility = hours_of(problem.facility, problem.facilities, is_open)
    use = {level: (1 - level.attendance) * at_facility for level in context.rules.facility_levels}
    use[ISOLATION] = hours_of(problem.person, problem.people, is_open * ~problem.fixed)
    return SideConstraint(
        np.maximum(limits.most_hours - limits.lost(context.forced, problem), 0),
        partial(_use_of, use),
        "each period",
    )


def _change_limit(context: PlanningContext, earlier: EarlierPlan, first_days: list[int]) -> SideConstraint:
    """Limit the facilities that differ from the earlier plan in any period."""
    differ_if_left = differs(earlier.open_share, context.forced.open_share).any(axis=0)

    def use(pattern: Pattern) -> sparse.csr_array | None:
        if pattern[0].intervention not in context.rules.facility_levels:
            return None
        differ = np.zeros(context.problem.facilities, dtype=bool)
        for day in first_days:
            shares = (each.intervention.attendance for each in pattern if each.from_day <= day < each.to_day)
            differ |= differs(earlier.on(day), next(shares, 1.0))
        return _column(differ.astype(np.float64) - differ_if_left)

    allowed = (context.rules.max_changes or 0) - differ_if_left.sum()
    return SideConstraint(np.array([float(allowed)]), cache(use), "plan")


def _use_of(uses: Mapping[Intervention, sparse.csr_array], pattern: Pattern) -> sparse.csr_array | None:
    return uses.get(pattern[0].intervention)


def _column(values: Floats) -> sparse.csr_array:
    return sparse.csr_array(values[:, None])
