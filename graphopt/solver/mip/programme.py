"""The problem as a mixed-integer linear programme.

The paper's programme multiplies variables. This one does not. It has a binary x(u) for isolating each person
and y(v) for closing each facility. At a facility, let R₀, T₀ and K₀ be the sums and the risk of the visits
that no isolation removes, and R the sum of a over the others. Each of those others has a share s = a/R, and
if it takes place it adds::

    a·T₀ + b·R₀ + b·R·ρ(v) − own  =  N·(1 − c − o + c·ρ(v))

to the risk, where ρ(v) is the share of R that is left, N = a·T₀ + b·R₀ + b·R, c = b·R/N and o = own/N. So::

    minimise    Σ N·w(u, v) + Σ K₀·open(v)
    subject to  Σ cost·x + Σ cost·y ≤ budget
                ρ(v) + Σ s·x(u) ≥ 1
                w(u, v) − c·ρ(v) + (1 − o − c·s)·x(u) + (1 − o)·y(v) ≥ 1 − c − o
                open(v) + y(v) ≥ 1
                y(v − 1) − y(v) ≥ 0,  where v is a layer of a cap below v − 1

with every variable from 0 to 1. The budget row is divided by the budget, so every coefficient is at most 1.
"""

import numpy as np

from graphopt.model.budget import spending_limit
from graphopt.model.problem import Flags, Floats, RiskProblem, sums
from graphopt.solver.mip.highs import SparseProgramme
from graphopt.solver.mip.rows import Rows, ratio


def formulate(problem: RiskProblem, budget: float) -> SparseProgramme:
    """Return the programme of a problem with a budget. Its columns are the items, ρ, open and w."""
    limit, items, facilities = spending_limit(budget), len(problem.cost), problem.facilities
    allowed = ~problem.protected & (problem.cost <= limit)
    removable = problem.with_visits(~problem.kept(allowed))
    u, v, a, b = removable.person, removable.facility, removable.emits, removable.receives
    base_emits, base_receives = problem.loads(allowed)
    load = sums(v, a, facilities)[v]
    scale = a * base_receives[v] + b * base_emits[v] + b * load
    share, c, o = ratio(a, load), ratio(b * load, scale), ratio(removable.own, scale)

    rows, buyable = Rows(items), np.flatnonzero(allowed)
    y, each = np.arange(problem.people, items), np.arange(len(u))
    rows.add(-np.ones(1), (np.zeros_like(buyable), buyable, -problem.cost[buyable] / (limit or 1)))
    rho = rows.bounded(np.ones(facilities), (v, u, share))
    rows.bounded(np.ones(facilities), (np.arange(facilities), y, 1.0))
    rows.bounded(1 - c - o, (each, rho[v], -c), (each, u, 1 - o - c * share), (each, y[v], 1 - o))
    if problem.depth is not None:
        rows.implies(lower := y[problem.depth > 0], lower - 1)
    objective = np.concatenate([np.zeros(items + facilities), problem.burdens(allowed), scale])
    return rows.programme(objective, allowed)


def point(programme: SparseProgramme, choice: Flags, facilities: int) -> Floats:
    """Return the columns' values for a choice, with each continuous one as low as its own row allows."""
    items, values = len(choice), np.zeros(len(programme.objective))
    values[:items] = choice
    for stop in (items + 2 * facilities, len(values)):  # The w depend on the ρ.
        terms = programme.value * values.repeat(np.diff(programme.first))
        activity = np.bincount(programme.row, terms, len(programme.at_least))
        values[items:stop] += np.clip(programme.at_least - activity, 0, 1)[1 : 1 + stop - items]
    return values
