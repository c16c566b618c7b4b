"""Where a plan's returns stop: the least of its cost that buys nearly all of its gain.

The plan's own measures are put in order of gain for their cost. Each first part of that order is itself a
plan that obeys every rule, so the figures are those of a real plan, and need no further search.
"""

from typing import Any

import numpy as np

from graphopt.model.decisions import Rows
from graphopt.model.interventions import Measures
from graphopt.model.plan import Plan
from graphopt.model.problem import Flags, Floats
from graphopt.notes import plans as notes
from graphopt.planning.constrained_encoding import ConstrainedEncoding
from graphopt.planning.risk.searches import RiskSearch
from graphopt.solver.constrained.gains import by_efficiency, gains_in_turn
from graphopt.solver.constrained.problem import Decisions

_NEARLY_ALL = 0.9  # Of the plan's gain.
_STOPPED = 0.25  # The returns have stopped where further money buys at most this share of the rate so far.
_NOTABLE = 0.05  # A smaller share of the cost is only the change that large measures leave over.
_MOST_SCORED_PARTS = 24  # A norm is not a sum of gains, so each part of the plan must be scored in full.


def returns_stop(search: RiskSearch, measures: Measures, plan: Plan) -> dict[str, Any]:
    """Return :attr:`Plan.returns_stop`, for a plan that consists of these measures."""
    whole_cost, unit, quantity = plan.cost, plan.unit, search.objective.quantity
    before, gain = plan.objective_before, plan.objective_before - plan.objective_value
    if gain <= 0:
        return {"cost": whole_cost, "share": 1.0, "summary": notes.NO_RETURNS(quantity=quantity)}
    costs, values = _parts(search, measures, plan.objective_value)
    shares = np.clip((before - values) / gain, 0, 1)
    # The knee is the part that lies furthest above the straight line from nothing to the whole plan.
    knee = int(np.argmax(np.where(shares >= _NEARLY_ALL, shares * whole_cost - costs, -np.inf)))
    cost, share, removed = float(costs[knee]), float(shares[knee]), gain / before
    rest = whole_cost - cost
    is_cheaper = rest > _NOTABLE * whole_cost
    if is_cheaper and (1 - share) * cost <= _STOPPED * share * rest:
        summary = notes.RETURNS_STOP(
            cost=cost,
            unit=unit,
            removed=share * removed,
            quantity=quantity,
            whole_cost=whole_cost,
            whole_removed=removed,
        )
        return {"cost": cost, "share": share, "summary": summary}
    if plan.risk_after <= plan.risk_floor * (1 + 1e-9):
        summary = notes.RETURNS_EXHAUSTED(cost=whole_cost, unit=unit)
    elif is_cheaper:
        summary = notes.RETURNS_FALL(rest=rest, cost=whole_cost, unit=unit, share=1 - share)
    else:
        summary = notes.RETURNS_HOLD()
    return {"cost": whole_cost, "share": 1.0, "summary": summary}


def _parts(search: RiskSearch, measures: Measures, value: float) -> tuple[Floats, Floats]:
    """Return the cost and the objective's value of some first parts of a plan. The last is the whole."""
    table, norm = search.context.decisions, search.norm
    encoding = ConstrainedEncoding(table, search.context.hold, only=measures)
    decisions, choice = encoding.decisions, encoding.choice(measures)
    needed = choice & np.isin(decisions.stack, decisions.stack[encoding.makes_room])
    order, gains = _greedy_order(decisions, choice, needed)
    costs = table.committed + np.concatenate([[0], np.cumsum(decisions.costs_in_turn(order))])
    least = int(needed.sum())
    if norm.is_additive:
        return costs[least:], value + np.concatenate([np.cumsum(gains[::-1])[::-1], [0]])[least:]
    counts = np.searchsorted(costs, costs[-1] * np.linspace(0, 1, _MOST_SCORED_PARTS) ** 2, "right") - 1
    few = np.arange(len(costs) if len(costs) <= _MOST_SCORED_PARTS else 0)
    counts = np.unique(np.concatenate([counts, few]).clip(least))
    parts = (np.isin(np.arange(len(decisions)), order[:count]) for count in counts)
    return costs[counts], np.array([norm.of(decisions.exposures(part)) for part in parts])


def _greedy_order(decisions: Decisions, choice: Flags, first: Flags) -> tuple[Rows, Floats]:
    """Return the chosen decisions, nearly by falling gain for their cost, and what each removes in turn."""
    gains = np.ones(len(decisions))
    for _ in range(3):  # The first order is by cost alone, and each later one by the gains in the last.
        order = np.concatenate(
            [np.flatnonzero(first), by_efficiency(decisions, choice & ~first, gains, decisions.cost)]
        )
        gains[order] = gains_in_turn(decisions, order)
    return order, gains[order]
