"""Implicit enumeration of a tiny problem, for any norm.

The decisions are settled one at a time, the dearest first, for many partial choices at once. No decision adds
to anybody's risk, or gives any hours back. A partial choice is therefore abandoned if it cannot meet a
constraint, or if it would not beat the best choice even with every later decision that it can afford.
"""

from typing import TYPE_CHECKING

import numpy as np

from graphopt.model.decisions import matrix
from graphopt.model.problem import Flags, Floats, sums
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.constrained.best import BestChoice
from graphopt.solver.constrained.problem import ROUNDING, Decisions, Targets, product, slack
from graphopt.solver.constrained.segments import logarithms

if TYPE_CHECKING:
    from graphopt.model.decisions import Matrix

_BATCH_SIZE = 100_000  # The partial choices in a batch, times the visits.
_DIVE_WIDTH = 64  # The first batches are this small, so that a good choice is known early.


def enumerate_choices(best: BestChoice, work_limit: WorkLimit, work: float) -> bool:
    """Offer the best of all choices and prove it so, if ``work`` is enough. Return whether it was."""
    problem, decisions = best.problem, best.problem.decisions
    usage, capacity = problem.usage.toarray(), (problem.capacity + slack(problem.capacity))[:, None]
    most_hours = (problem.most_hours + slack(problem.most_hours))[:, None]
    order = np.argsort(-sums(decisions.stack, decisions.cost, len(decisions))[decisions.stack], kind="stable")
    size = len(decisions.population.person) + len(decisions) + 1
    evaluate, width, until = _Evaluator(decisions), max(_BATCH_SIZE // size, 1), work_limit.work + work

    measure, restriction, _, refund = decisions.refunds
    least_usage, turn = usage.copy(), np.argsort(order)
    least_usage[0] -= sums(measure, refund, len(decisions))

    def ranks(choices: Flags) -> tuple[Floats, Floats]:
        exposures = evaluate(choices).T
        return best.norm.of_each(exposures), exposures.sum(axis=1)

    batches, has_dived = [(0, decisions.nothing()[:, None])], False
    while batches and work_limit.work < until:
        settled, choices = batches.pop()
        work_limit.spend(size * choices.shape[1])
        later = order[settled:]
        least_used = usage @ choices + np.minimum(usage[:, later], 0).sum(axis=1, keepdims=True)
        may_restrict = choices[restriction] | (turn[restriction] >= settled)[:, None]
        least_used[0] -= refund @ (choices[measure] & may_restrict)
        viable = (least_used <= capacity).all(axis=0)
        viable &= (problem.hours_lost(choices) <= most_hours).all(axis=0)
        choices, hoped_for = choices[:, viable], choices[:, viable]
        room = capacity - least_used[:, viable]
        hoped_for[later] = (np.maximum(least_usage[:, later, None], 0) <= room[:, None]).all(axis=0)
        values, totals = ranks(hoped_for)
        ties = (values <= best.risk * ROUNDING) & (totals * ROUNDING < best.total)
        promising = (values * ROUNDING < best.risk) | ties
        choices, values, totals = choices[:, promising], values[promising], totals[promising]
        has_dived |= not (len(values) and len(later))
        if not len(values):
            continue
        if not len(later):
            lowest = np.flatnonzero(values <= values.min() * ROUNDING)
            best.offer(choices[:, lowest[np.argmin(totals[lowest])]])
            continue
        choices, decision = choices[:, np.argsort(-values, kind="stable")], later[0]
        taking = choices[:, choices[decision - 1] | (decisions.attendance_before[decision] == 1)]
        taking[decision] = True
        children = np.concatenate([choices, taking], axis=1)
        parts = -(-children.shape[1] // (width if has_dived else _DIVE_WIDTH))
        batches += [(settled + 1, part) for part in np.array_split(children, parts, axis=1)]
    if not batches:
        best.raise_bound(best.risk)
    return not batches


class _Evaluator:
    """Computes :meth:`Decisions.exposures` for many choices at once, each of which is a column."""

    def __init__(self, decisions: Decisions) -> None:
        population = self._population = decisions.population
        visits = np.arange(len(population.person))

        def by_target(targets: Targets, count: int, values: Floats) -> "Matrix":
            return matrix(values[targets.decision], targets.target, targets.decision, (count, len(decisions)))

        self._of_people = [
            by_target(decisions.on_people, population.people, logarithms(factors))
            for factors in (decisions.emits, decisions.receives, decisions.attendance_after)
        ]
        self._layers, self._factors = (
            by_target(decisions.on_facilities, population.facilities, values)
            for values in (decisions.layer, logarithms(decisions.factor))
        )
        ones = np.ones(len(visits))
        self._by_facility = matrix(ones, population.facility, visits, (population.facilities, len(visits)))
        self._by_person = matrix(ones, population.person, visits, (population.people, len(visits)))

    def __call__(self, choices: Flags) -> Floats:
        population, taken = self._population, choices.astype(np.float64)
        emits, receives, attends = (
            np.exp(product(each, taken))[population.person] for each in self._of_people
        )
        kept = np.maximum(attends, population.fixed[:, None])
        a, b = population.emits[:, None] * emits * kept, population.receives[:, None] * receives * kept
        alone = np.maximum(population.emits * population.receives - population.own, 0)[:, None]
        from_others = product(self._by_facility, a)[population.facility] - a
        by_visit = b * from_others + alone * emits * receives * kept
        of_stack = 1 - product(self._layers, taken)
        left = np.where(of_stack < 1e-14, 0, of_stack) * np.exp(product(self._factors, taken))
        return product(self._by_person, by_visit * left[population.facility])
