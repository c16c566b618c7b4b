"""The measures that a user names for evaluation, resolved against the data and the rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from graphopt.model.interventions import Intervention, Measure, Measures
from graphopt.model.plan import Plan
from graphopt.model.problem import Flags, Floats, RiskProblem
from graphopt.model.schedule import Schedule
from graphopt.model.schema import FACILITIES, PEOPLE, NodeTable, plain
from graphopt.model.void_measures import absent, needs_visits, without_void
from graphopt.notes import plans as notes
from graphopt.notes.note import Note
from graphopt.planning.conditions import matching, selected
from graphopt.planning.context import PlanningContext
from graphopt.planning.decisions import targets_given
from graphopt.planning.earlier_plan import differs
from graphopt.planning.groups import with_households
from graphopt.planning.offers import Offer
from graphopt.planning.requests import EvaluateRequest
from graphopt.planning.rules import capacities
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import amount, listed, quoted, suggestion


def own_measures(context: PlanningContext, request: EvaluateRequest) -> tuple[Measures, list[Note]]:
    """Return the user's measures with those that the rules add, and warnings of what was added or left out.

    The measures of an earlier plan are those of its day 0, at today's costs.
    """
    measures, warnings = named_measures(context, request)
    return without_void(measures, context.problem), warnings


def named_measures(context: PlanningContext, request: EvaluateRequest) -> tuple[Measures, list[Note]]:
    """Return the same with the void measures still there, since that depends on their days."""
    warnings: list[Note] = []
    problem, earlier = context.problem, _earlier_measures(context, request, warnings)
    isolated = _named(context, PEOPLE, request.isolate, request.isolate_where, warnings) | earlier.isolated
    if context.rules.quarantine:
        isolated = with_households(isolated, context.household, context.ruled_out[: problem.people])
    open_share = earlier.open_share.copy()
    for share in sorted(set(request.cap.values()), reverse=True):
        names = tuple(name for name, its_share in request.cap.items() if its_share == share)
        open_share[_named(context, FACILITIES, names, (), warnings)] = share
    closed = _named(context, FACILITIES, request.close, request.close_where, warnings)
    open_share[context.resolve().forced | closed] = 0
    restrictions = Measures.from_flags(isolated | context.forced.isolated, open_share)
    return restrictions.plus(*_applied(context, request.apply, earlier, warnings)), warnings


def broken_rules(context: PlanningContext, measures: Measures) -> list[Note]:
    """Return a warning for each rule that some measures break, although the optimiser obeys it."""
    earlier = context.earlier_open_share
    return _broken(context, [measures], None if earlier is None else earlier[None])


def rules_broken_on_any_day(context: PlanningContext, schedule: Schedule, start_day: int) -> list[Note]:
    """Return the same for a schedule whose hold begins on ``start_day``."""
    earlier = context.resolve().earlier if context.rules.like else None
    changes = {day for timed in schedule for day in (timed.from_day, timed.to_day)}
    changes.update([start_day], earlier.days if earlier else ())
    days = sorted(day for day in changes if 0 <= day - start_day < schedule.hold)
    shares = np.array([earlier.on(day) for day in days]) if earlier else None
    return _broken(context, [schedule.ordered_on(day) for day in days], shares)


def _broken(context: PlanningContext, stretches: Sequence[Measures], earlier: Floats | None) -> list[Note]:
    """Check the measures of each stretch of days. ``earlier`` has the earlier plan's open shares in each."""
    rules, problem, faults = context.rules, context.problem, []
    shares = np.array([measures.open_share for measures in stretches])
    isolated = np.any([measures.isolated for measures in stretches], axis=0)
    chosen = np.concatenate([isolated, (shares < 1).any(axis=0)]) & ~context.forced.choice
    if count := int((chosen & context.barred).sum()):
        faults.append(notes.TOUCHES_BARRED(measures=count))
    if rules.decide_by:
        free = ~(context.barred | context.forced.choice)[problem.people :]
        levels = pd.DataFrame(shares.T[free]).groupby(context.facility_group[free]).nunique()
        if count := int((levels > 1).any(axis="columns").sum()):
            faults.append(notes.SPLITS_FACILITIES(groups=count))
    if rules.max_burden and not all(context.burden_limits.allow(each, problem) for each in stretches):
        faults.append(notes.TOO_MANY_HOURS())
    if earlier is not None and (count := int(differs(earlier, shares).any(axis=0).sum())) > (
        rules.max_changes or 0
    ):
        faults.append(notes.TOO_MANY_CHANGES(changed=count, limit=rules.max_changes))
    for offer in context.offers:
        faults += _faults_of_offer(offer, stretches, problem)
    return list(dict.fromkeys(faults))


def _faults_of_offer(offer: Offer, stretches: Sequence[Measures], problem: RiskProblem) -> Iterator[Note]:
    intervention = offer.intervention
    given = np.array([targets_given(each, intervention)[offer.targets] for each in stretches])
    is_void = np.array([absent(each, problem, intervention.on)[offer.targets] for each in stretches])
    is_void &= needs_visits(intervention)
    if intervention.once or intervention.delay_days:  # It works on other days than those of its order.
        is_void[:] = is_void.any(axis=0)
    in_group = np.array([np.isin(offer.decision, offer.decision[each]) for each in given])
    counts = given | (in_group & is_void)  # A group counts in full.
    if intervention.limit is not None and offer.counts[counts.any(axis=0)].sum() > intervention.limit:
        yield notes.TOO_MANY_TARGETS()
    if (in_group & ~counts).any():
        yield notes.SPLITS_GROUP()


def with_own_caps(context: PlanningContext, request: EvaluateRequest) -> PlanningContext:
    """Offer the optimiser the user's own capacities too, so that its bound covers the user's plan."""
    earlier = request.plan.capped.values() if isinstance(request.plan, Plan) else ()
    return context.with_rules(caps=capacities([*context.rules.caps, *request.cap.values(), *earlier]))


def with_other_effects(plan: Plan, interventions: Sequence[Intervention] | None) -> Plan:
    """Return the plan with these rows in place of its table's rows of the same names.

    Its targets, days and recorded figures stay as they are. A row with a new name joins the table without
    any target, and gets a warning.
    """
    if not interventions:
        return plan
    rows = {plain(row["name"]): row for row in plan.intervention_table}
    if not (new := [each.name for each in interventions if plain(each.name) not in rows]):
        warnings = []
    elif len(new) < len(interventions):
        warnings = [notes.MADE_WITHOUT(names=new)]
    else:
        own = listed(quoted(row["name"]) for row in plan.intervention_table)
        raise InputError(
            f"{option('interventions')} changes the effects of the plan's own interventions, and "
            + (f"names none of them. They are: {own}." if own else "this plan was made without any.")
            + " To choose from a new table, optimise again."
        )
    for each in interventions:
        row = rows.get(plain(each.name), each.to_row())
        if row["on"] != each.on:
            raise InputError(
                f"{each.origin or quoted(each.name)}: the plan applies {quoted(each.name)} to a {row['on']}, "
                f"and this row is on a {each.on}. Change the row, or optimise again."
            )
        rows[plain(each.name)] = each.to_row() | {"name": row["name"]}
    return replace(plan, intervention_table=list(rows.values()), warnings=plan.warnings + warnings)


def _earlier_measures(context: PlanningContext, request: EvaluateRequest, warnings: list[Note]) -> Measures:
    if (plan := request.plan) is None:
        return Measures.none(context.problem)
    if not isinstance(plan, Plan):
        raise InputError(f"{option('plan')} takes a Plan here. Only a database knows plans by name.")
    measures = context.measures_of(plan)
    named = len(plan.closed) + len(plan.capped) + len(plan.isolated)
    named += sum(entry["from_day"] == 0 for entry in plan.interventions)
    if gone := named - sum(len(measure.targets) for measure in measures):
        warnings.append(notes.TARGETS_GONE(measures=gone))
    return measures


def _applied(
    context: PlanningContext, texts: Sequence[str], earlier: Measures, warnings: list[Note]
) -> Iterator[Measure]:
    """Yield the measures from the table that ``texts`` name, or that the earlier plan has."""
    offers = {plain(offer.intervention.name): offer for offer in context.offers}
    chosen = {name: np.zeros(len(offer.targets), dtype=bool) for name, offer in offers.items()}
    for measure in earlier:
        if measure.costs is not None:
            name, kept = plain(measure.intervention.name), 0
            if name in offers and offers[name].intervention.on == measure.intervention.on:
                chosen[name] |= np.isin(offers[name].targets, measure.targets)
                kept = int(chosen[name].sum())
            if lost := len(measure.targets) - kept:
                warnings.append(notes.NO_LONGER_OFFERED(name=measure.intervention.name, targets=lost))
    for text in texts:
        name, targets = _name_and_targets(text, offers)
        chosen[name] |= _named_targets(context, offers[name], targets, warnings)
    hold = context.hold or 1
    for name, offer in offers.items():
        if chosen[name].any():
            yield offer.measure(chosen[name], hold, hold)
        most, count = offer.intervention.limit, float(offer.counts[chosen[name]].sum())
        if most is not None and count > most and any(_name_and_targets(t, offers)[0] == name for t in texts):
            raise InputError(
                f"{option('apply')} gives {quoted(offer.intervention.name)} to {amount(count)} targets, and "
                f"its limit is {most:,}. Name fewer, as {offer.intervention.name}:CONDITION, or raise the "
                "limit."
            )


def _name_and_targets(text: str, offers: Mapping[str, Offer]) -> tuple[str, str]:
    """Split ``NAME:TARGETS``. Either part may hold a colon itself, so the longest known name wins."""
    parts = text.split(":")
    for count in range(len(parts), 0, -1):
        if (name := plain(":".join(parts[:count]))) in offers:
            return name, ":".join(parts[count:]).strip()
    known = [offer.intervention.name for offer in offers.values()]
    hint = suggestion(parts[0], known) or f" It has: {listed(known)}."
    raise InputError(f"The table has no intervention {quoted(parts[0])}.{hint}")


def _named_targets(context: PlanningContext, offer: Offer, targets: str, warnings: list[Note]) -> Flags:
    """Return a flag for each of an offer's targets. One that is named brings its whole group with it."""
    if not targets:
        return np.ones(len(offer.targets), dtype=bool)
    intervention = offer.intervention
    table = PEOPLE if intervention.on == "person" else FACILITIES
    named = selected(context.data, table, [targets])[offer.targets]
    if not named.any():
        raise InputError(
            f"{quoted(intervention.name)} is offered only where {intervention.where}, and {quoted(targets)} "
            "names no such target."
        )
    groups: Flags = np.isin(offer.decision, offer.decision[named])
    if more := int(groups.sum() - named.sum()):
        warnings.append(
            notes.WHOLE_GROUP[table.noun](name=intervention.name, per=intervention.per, more=more)
        )
    return groups


def _named(
    context: PlanningContext,
    table: NodeTable,
    ids: tuple[str, ...],
    conditions: tuple[str, ...],
    warnings: list[Note],
) -> Flags:
    """Return the rows that are named. A condition passes over protected rows, and an id may not name one."""
    data, people = context.data, context.problem.people
    barred = context.ruled_out[:people] if table is PEOPLE else context.ruled_out[people:]
    flags = selected(data, table, ids)
    if table is PEOPLE:
        barred = barred & ~context.forced.isolated
    if clash := getattr(data, table.name)["id"][flags & barred].tolist():
        raise InputError(f"No plan touches what is protected or ruled out: {listed(map(quoted, clash))}.")
    for condition in conditions:
        matches = matching(data, condition, table)
        if count := int((matches & barred).sum()):
            warnings.append(notes.PROTECTED_SKIPPED[table.noun](condition=condition, skipped=count))
        flags |= matches & ~barred
    return flags
