"""The exact method: HiGHS proposes the cheapest plan that is not yet ruled out, until one works.

A plan that fails is widened into a *conflict*: measures that are left out and, for mixing, measures that are
applied, such that every plan which agrees on those fails too. Each conflict is one row of a set-cover
programme. So HiGHS sees only costs and rows of ones, and its tolerances never decide whether a contact is
cut or a limit is broken. This is logic-based Benders decomposition, or the implicit hitting set method.
"""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np

from graphopt.contacts.counting import add_count
from graphopt.contacts.groups import Groups
from graphopt.contacts.numbers import Flags
from graphopt.contacts.record import OutOfTimeError, Record

_SCALE = 1e6  # What the cost to beat is to HiGHS, whose tolerances are absolute.
_SAME_COST = 1e-9  # A saving of less than this share of a cost is not looked for.
_SETTINGS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_heuristic_effort": 0.0}
_SHORT_OF_ONE = 0.01  # Leaves a count room for HiGHS's tolerances.
_WALKS = 12  # For each proposal, the searches for further conflicts near it.
_WORK_PER_ENTRY = 40  # What one entry of the matrix costs HiGHS at one node. See ``Groups.work``.
_NODES_FOR_A_START = 20


class _GaveUpError(Exception):
    """HiGHS has searched as many nodes as it may."""


class Proof:
    """Improves the record until it is the best."""

    def __init__(self, groups: Groups, record: Record) -> None:
        self._groups, self._record, self._cost = groups, record, groups.cuts.cost
        self._random = np.random.default_rng(0)
        self._columns = np.arange(len(self._cost), dtype=np.int32)
        self._known: set[bytes] = set()
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        for name, value in _SETTINGS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addBinaries(len(self._cost))
        self._count = add_count(self._highs, groups) if groups.goal.name == "count" else None
        self._stop = stop = threading.Event()
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))

    def complete(self, most_work: float = math.inf) -> bool:
        """Whether the record is proved to be the best before so much more work is done."""
        record, highs = self._record, self._highs
        left = most_work + self._groups.work
        while (allowed := left - self._groups.work) > 0:
            node_work = _WORK_PER_ENTRY * (highs.getNumNz() + 100)
            highs.setOptionValue("mip_max_nodes", int(min(allowed / node_work + 1, 2**31 - 1)))
            # Conflicts stay valid, because the level never rises.
            level = record.score - 1 if record.has_budget else record.enough
            if record.has_budget:
                cap = record.limit * (1 + _SAME_COST)
            else:
                cap = record.cost * (1 - _SAME_COST) if record.score <= level else math.inf
            if self._count is not None:
                self._highs.changeRowBounds(self._count, -level - _SHORT_OF_ONE, math.inf)
            try:
                plan = self._proposal(cap)
            except _GaveUpError:
                return False
            left -= node_work * (_NODES_FOR_A_START + max(highs.getInfo().mip_node_count, 0))
            if plan is None or self._cost @ plan > cap:
                return True
            if self._groups.apply(plan).true_score() > level:
                for _ in range(_WALKS):
                    self._walk(plan.copy(), level, cap)
            elif not record.offer(self._groups):  # It is over the budget by a hair.
                self._rule_out(plan, np.zeros_like(plan))
            elif not record.has_budget and record.cost == 0:
                return True
        return False

    def _proposal(self, cap: float) -> Flags | None:
        """The cheapest plan that avoids every conflict. If that is above ``cap``: None, or a dearer one."""
        highs, count = self._highs, len(self._cost)
        unit = (cap if cap < math.inf else self._cost.sum()) or 1.0
        fits = self._cost <= cap
        highs.changeColsCost(count, self._columns, self._cost * fits / unit * _SCALE)
        highs.changeColsBounds(count, self._columns, np.zeros(count), fits.astype(float))
        highs.setOptionValue("objective_bound", 1.001 * _SCALE)
        highs.setOptionValue("time_limit", self._record.seconds_left())
        with ThreadPoolExecutor(1) as other:  # This thread stays free to receive Ctrl-C.
            try:
                other.submit(highs.run).result()
            except KeyboardInterrupt:
                self._stop.set()
                raise
        status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
        if status == statuses.kTimeLimit:
            raise OutOfTimeError
        if status == statuses.kSolutionLimit:
            raise _GaveUpError
        if status in (statuses.kInfeasible, statuses.kObjectiveBound):
            return None
        if status != statuses.kOptimal:
            raise RuntimeError(f"HiGHS ended with the status {highs.modelStatusToString(status)}.")
        return np.array(highs.getSolution().col_value[:count]) > 0.5

    def _walk(self, plan: Flags, level: float, cap: float) -> None:
        """Rule out a failing plan, and then those that come of mending it, while they are cheap enough."""
        while self._groups.apply(plan).true_score() > level:
            self._record.seconds_left()
            applied, left_out = self._conflict(plan, level)
            self._rule_out(applied, left_out)
            options = np.flatnonzero(left_out & (self._cost @ plan + self._cost <= cap))
            if not len(options):
                return
            plan[self._random.choice(options)] = True
        if self._record.has_budget:
            self._record.offer(self._groups)

    def _conflict(self, plan: Flags, level: float) -> tuple[Flags, Flags]:
        """Few measures that a failing plan applies, and few that it leaves out, which doom any plan."""
        fewest, most = plan & (self._groups.goal.name == "mixing"), plan.copy()
        # Cheap measures are let in first, so that the conflict is dear to resolve.
        for measure in np.argsort(self._cost * self._random.uniform(0.3, 1, len(plan)), kind="stable"):
            if fewest[measure] == most[measure]:
                fewest[measure], most[measure] = False, True
                if self._groups.best_between(fewest, most) <= level:
                    fewest[measure] = most[measure] = plan[measure]
        return fewest, ~most

    def _rule_out(self, applied: Flags, left_out: Flags) -> None:
        row, at_least = left_out.astype(float) - applied, 1.0 - applied.sum()
        if row.tobytes() not in self._known:
            self._known.add(row.tobytes())
            columns = self._columns[row != 0]
            self._highs.addRow(at_least, math.inf, len(columns), columns, row[columns])
