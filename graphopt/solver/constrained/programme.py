"""The problem with constraints as a mixed-integer linear programme, whose objective is the total risk.

There is a binary x for each decision. Every other variable is a share from 0 to 1 that the objective pushes
down. Where a decision multiplies a share u by a factor f, the new share u' is bounded by::

    u' ≥ f·u        u' ≥ u − (1 − f)·x

which gives exactly f·u when x is 1, and u when it is 0. Such chains give, in turn, the share of each visit's
emission that is left, the share of the risk that the visit receives, and the share of each facility's risk.
A visit that an isolation prevents takes the hours that its facility's stack has not already taken. A
refund is a share that neither of its two decisions' x may fall below.
"""

from typing import NamedTuple

import numpy as np

from graphopt.model.problem import Floats, sums
from graphopt.solver.constrained.problem import ConstrainedProblem, Targets
from graphopt.solver.constrained.segments import first_of_run
from graphopt.solver.mip.highs import SparseProgramme
from graphopt.solver.mip.rows import Rows, ratio
from graphopt.solver.ranking import Positions


class Formulation(NamedTuple):
    matrix: SparseProgramme  # Its first columns are the decisions, and its first row is the budget.
    error: float  # The objective's error, if every variable is wrong by 1.


def formulate(problem: ConstrainedProblem) -> Formulation:
    """Return the programme of a problem."""
    decisions, rows = problem.decisions, _ChainedRows(len(problem.decisions))
    population = decisions.population
    usage, scale = problem.usage.tocoo(), np.where(problem.capacity == 0, 1, np.abs(problem.capacity))
    refunds = decisions.refunds
    earned = rows.columns(len(refunds.amount))
    rows.add(
        -problem.capacity / scale,
        (usage.row, usage.col, -usage.data / scale[usage.row]),
        (np.zeros_like(earned), earned, refunds.amount / scale[0]),
    )
    rows.implies(earned, refunds.measure)
    rows.implies(earned, refunds.restriction)
    rows.implies(decisions.followers, decisions.followers - 1)
    _limit_hours(problem, rows)

    one = rows.bounded(np.ones(1))
    entry, visit = decisions.visits_of(decisions.on_people)
    visits, number = np.unique(visit, return_inverse=True)
    events = Targets(decisions.on_people.decision[entry], number.astype(np.int32))
    attends = np.maximum(decisions.attendance_after[events.decision], population.fixed[visit])
    emitting = rows.chain(np.repeat(one, len(visits)), events, decisions.emits[events.decision] * attends)

    # Each facility has a constant part, from the visits of people whom no decision touches.
    place, a, b = population.facility[visits], population.emits[visits], population.receives[visits]
    constant = population.with_visits(np.setdiff1d(np.arange(len(population.person)), visits))
    base_emits, base_receives = constant.loads(constant.nothing())
    base_risk = constant.burdens(constant.nothing())
    load = sums(place, a, population.facilities)
    loaded, position = np.unique(place, return_inverse=True)
    rho = rows.bounded(np.zeros(len(loaded)), (position, emitting, -ratio(a, load[place])))
    most, each = b * (base_emits + load)[place], np.arange(len(visits))
    receiving = rows.bounded(
        ratio(b * base_emits[place], most),
        (each, rho[position], -ratio(b * load[place], most)),
        (each, emitting, ratio(population.own[visits], most)),
    )
    receiving = rows.chain(receiving, events, decisions.receives[events.decision] * attends)

    risk = base_risk + base_receives * load + sums(place, most, population.facilities)
    share = np.repeat(one, population.facilities)
    share[loaded] = rows.bounded(
        ratio(base_risk, risk)[loaded],
        (np.arange(len(loaded)), rho, -ratio(base_receives * load, risk)[loaded]),
        (position, receiving, -ratio(most, risk[place])),
    )
    decision = decisions.on_facilities.decision
    before = decisions.attendance_before[decision]
    share = rows.chain(share, decisions.on_facilities, decisions.risk_left[decision], before**2)
    objective = sums(share.astype(np.int32), risk, rows.width)
    return Formulation(rows.programme(objective), float(risk.sum()) * (rows.longest_chain + 1))


def _limit_hours(problem: ConstrainedProblem, rows: Rows) -> None:
    if not len(problem.most_hours):
        return
    isolations, stacks = problem.prevented
    visits = np.flatnonzero(isolations.sum(axis=1) > 0)
    beyond = (stacks - isolations)[visits].tocoo()
    further = rows.bounded(np.zeros(len(visits)), (beyond.row, beyond.col, beyond.data))
    scale = np.where(problem.most_hours > 0, problem.most_hours, 1)
    by_stack, by_visit = (problem.hours @ stacks).tocoo(), problem.hours[:, visits].tocoo()
    rows.add(
        -problem.most_hours / scale,
        (by_stack.row, by_stack.col, -by_stack.data / scale[by_stack.row]),
        (by_visit.row, further[by_visit.col], -by_visit.data / scale[by_visit.row]),
    )


class _ChainedRows(Rows):
    longest_chain = 0

    def chain(
        self, share: Positions, events: Targets, factor: Floats, most: Floats | None = None
    ) -> Positions:
        """Return the columns of the shares after their events. ``most`` bounds a share before each event."""
        share, effective = share.copy(), factor < 1
        removes = ((1 - factor) * (1 if most is None else most))[effective]
        events, factor = events.where(effective), factor[effective]
        turn = np.arange(len(factor)) - first_of_run(events.target)
        for number in range(turn.max(initial=-1) + 1):
            now = turn == number
            (decision, target), each = events.where(now), np.arange(now.sum())
            before, zeros = share[target], np.zeros(len(each))
            after = self.bounded(zeros, (each, before, -factor[now]))
            self.add(zeros, (each, after, 1.0), (each, before, -1.0), (each, decision, removes[now]))
            share[target] = after
            self.longest_chain += 1
        return share
