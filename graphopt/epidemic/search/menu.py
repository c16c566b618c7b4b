"""What a plan may consist of: groups of targets, the patterns that they can get, and the constraints."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import numpy.typing as npt
from scipy import sparse

from graphopt.epidemic.engine.edits import Action, Flips, Pattern
from graphopt.epidemic.engine.population import laid_end_to_end, starts_of
from graphopt.model.interventions import Intervention, Measure, Measures
from graphopt.model.problem import Flags, Floats, Indices, sums
from graphopt.model.schedule import Schedule, TimedMeasure
from graphopt.model.void_measures import Absences, needs_visits

Rows = npt.NDArray[np.intp]
Choice = Indices  # For each group, the number of its pattern.
Window = tuple[int, int]  # The first period, and the one after the last.
Matrix = sparse.csr_array

NOTHING = 0  # The number of the empty pattern.
ROUNDING = 1 + 1e-12  # Sums that differ by no more than this factor are the same amount.


@dataclass(frozen=True, eq=False)
class Family:
    """Interventions of which a target gets at most one at a time, such as the caps and closure."""

    levels: tuple[Intervention, ...]
    targets: Rows  # Rows of the people, or of the facilities.
    decision: Rows  # For each target. Those with the same number are one group. The numbers run from 0.
    prices: Floats  # For each target: what the level's ``cost_share`` is a share of, or else the whole cost.
    fixed_days: tuple[int, int] | None = None  # Its only window. If None, it is any run of periods.

    @property
    def is_from_table(self) -> bool:
        return self.levels[0].attendance == 1


@dataclass(frozen=True, eq=False)
class SideConstraint:
    """Linear limits on a plan, beside its budget."""

    capacity: Floats  # For each limit.
    # What a pattern uses, if it counts: its kind of target × limits. For a limit in each period, the pattern
    # is the one action that is in force then.
    use: Callable[[Pattern], Matrix | None]
    scope: Literal["plan", "each period"]


@dataclass(frozen=True, eq=False)
class Options:
    """Some patterns for some groups, sorted by group."""

    group: Indices
    pattern: Indices
    cost: Floats
    use: Matrix  # Options × (the budget, and then the side constraints' limits).

    def __len__(self) -> int:
        return len(self.group)

    def taken_in(self, choice: Choice) -> Flags:
        return np.asarray(choice[self.group] == self.pattern)


@dataclass(eq=False)
class Menu:
    """All the plans that the rules allow. Groups are numbered through the families in order."""

    families: Sequence[Family]
    forced: Schedule  # What every plan has. Its cost is not counted here.
    edges: Sequence[int]  # The first day of each period, and then the end of the hold.
    absences: Absences
    earlier: Schedule | None = None  # The measures of an earlier plan, which stay on offer with their days.
    constraints: Sequence[SideConstraint] = ()
    # If the linear limits are stricter than the rules, this says exactly whether a day's measures are
    # allowed.
    allows: Callable[[Measures], bool] | None = None
    patterns: list[Pattern] = field(default_factory=lambda: [()])
    _numbers: dict[Pattern, int] = field(default_factory=lambda: {(): NOTHING})
    _void_factors: dict[tuple[int, int], float] = field(default_factory=dict)

    @property
    def periods(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def first_group(self) -> Indices:
        """For each family."""
        return starts_of(
            np.array([family.decision.max(initial=-1) + 1 for family in self.families], dtype=int)
        )

    @cached_property
    def family_of(self) -> Indices:
        """For each group."""
        return laid_end_to_end(np.diff(self.first_group))[0]

    @cached_property
    def is_flexible(self) -> Flags:
        """For each group, whether its days can be chosen."""
        return np.array([family.fixed_days is None for family in self.families], dtype=bool)[self.family_of]

    @cached_property
    def is_from_table(self) -> Flags:
        """For each group."""
        return np.array([family.is_from_table for family in self.families], dtype=bool)[self.family_of]

    @cached_property
    def kept(self) -> Choice:
        """The choice that is most like the earlier plan."""
        return self.nothing() if self.earlier is None else self.nearest(self.earlier)

    @cached_property
    def members(self) -> Matrix:
        """Groups × units, with a 1 for each target of a group. The units are people, then facilities."""
        groups, units = [np.zeros(0, int)], [np.zeros(0, int)]
        for family, first in zip(self.families, self.first_group, strict=False):
            groups.append(first + family.decision)
            units.append(self._units(family.levels[0], family.targets))
        entries = (np.concatenate(groups), np.concatenate(units))
        shape = (len(self.family_of), self.forced.people + self.forced.facilities)
        return sparse.csr_array((np.ones(len(entries[0])), entries), shape=shape)

    @cached_property
    def capacity(self) -> Floats:
        """For each of the side constraints' limits. One that holds in each period is repeated for each."""
        return np.concatenate(
            [[], *(np.tile(each.capacity, self._copies(each)) for each in self.constraints)]
        )

    def nothing(self) -> Choice:
        return np.zeros(len(self.family_of), dtype=np.int32)

    def number(self, pattern: Pattern) -> int:
        """Return a pattern's position in ``patterns``, to which it is added if it is new."""
        if pattern not in self._numbers:
            self._numbers[pattern] = len(self.patterns)
            self.patterns.append(pattern)
        return self._numbers[pattern]

    def held(self, family: Family, level: Intervention, window: Window | None = None) -> int:
        """Return the pattern that holds one level in a window of periods, or else for the whole hold."""
        first, end = window or (0, self.periods)
        return self.number((Action(level, *(family.fixed_days or (self.edges[first], self.edges[end]))),))

    def every_pattern(self, family: Family) -> Iterator[int]:
        """Yield every pattern that a group of a family can have: any level, or none, in each period."""
        if family.fixed_days:
            yield from (self.held(family, level) for level in family.levels)
            return
        for levels in itertools.product((None, *family.levels), repeat=self.periods):
            if number := self._in_periods(levels):
                yield number

    def options_in(self, window: Window | None = None, *, plain: bool = False) -> Options:
        """Return every level for every group, held in one window. Their order does not depend on the window.

        If ``plain``, there are only closures and isolations. An earlier plan's own patterns are added.
        """
        own = np.flatnonzero(self.kept) if self.periods > 1 else np.zeros(0, int)
        groups, patterns = [own], [self.kept[own].astype(int)]
        for family, first, end in zip(self.families, self.first_group, self.first_group[1:], strict=False):
            held = [
                self.held(family, level, window)
                for level in family.levels
                if not (plain and level.attendance)
            ]
            groups.append(np.repeat(np.arange(first, end), len(held)))
            patterns.append(np.tile(np.array(held, dtype=int), end - first))
        return self.options(np.concatenate(groups), np.concatenate(patterns))

    def options_of(self, choice: Choice) -> Options:
        return self.options(np.flatnonzero(choice), choice[choice != NOTHING])

    def options(self, group: npt.NDArray[np.integer], pattern: npt.NDArray[np.integer]) -> Options:
        """Return these options with their costs and their uses of the constraints."""
        order = np.argsort(group, kind="stable")
        group, pattern = group[order].astype(np.int32), pattern[order].astype(np.int32)
        cost = self._prices[group] * self._cost_factors()[pattern]
        paid = np.flatnonzero(cost)
        entries = [(cost[paid], paid, np.zeros(len(paid), int))]
        for number in np.unique(pattern) if self.constraints else ():
            rows = np.flatnonzero(pattern == number)
            for first_limit, use in self._uses(self.patterns[number], group[rows]):
                entries.append((use.data, rows[use.row], 1 + first_limit + use.col))
        values, *where = map(np.concatenate, zip(*entries, strict=True))
        return Options(
            group,
            pattern,
            cost,
            sparse.csr_array((values, tuple(where)), shape=(len(group), 1 + len(self.capacity))),
        )

    def cost(self, choice: Choice) -> float:
        """Return what a choice costs, which is nothing for a measure while another makes it void."""
        cost = float(self._prices @ self._cost_factors()[choice])
        if self._overlaps.nnz:
            groups = np.flatnonzero(self.is_from_table & (choice != NOTHING))
            cost = max(cost - float(self._refunds(groups, choice[groups], choice).sum()), 0)
        return cost

    def beside(self, options: Options, choice: Choice) -> tuple[Options, Flags]:
        """Return options at what each adds to the cost of a choice's other groups, and those that are void.

        If none of them costs less there than alone, the options are returned as they are.
        """
        is_void = np.zeros(len(options), dtype=bool)
        if (
            not self._overlaps.nnz
            or not (refunds := self._refunds(options.group, options.pattern, choice)).any()
        ):
            return options, is_void
        is_free = refunds * ROUNDING >= options.cost
        cost = np.where(is_free, 0, options.cost - refunds)
        use = sparse.hstack([sparse.csr_array(cost[:, None]), options.use[:, 1:]], format="csr")
        return replace(options, cost=cost, use=use), is_free & (refunds > 0) & self.is_from_table[
            options.group
        ]

    def fits(self, choice: Choice, money: float) -> bool:
        """Return whether a choice is affordable, and meets the side constraints."""
        if self.cost(choice) > money * ROUNDING:
            return False
        if not self.constraints:
            return True
        used = self.options_of(choice).use.sum(axis=0)[1:]
        if (is_within := used <= self.capacity + 1e-9 * np.abs(self.capacity)).all():
            return True
        if self.allows is None or not is_within[~self._is_daily_limit].all():
            return False
        schedule = self.in_full(choice)
        return all(self.allows(schedule.ordered_on(day)) for day in self.edges[:-1])

    def schedule(self, choice: Choice) -> Schedule:
        """Return the measures of a choice, with the forced ones, and without those that are void."""
        return self.absences.without_void(self.in_full(choice))

    def in_full(self, choice: Choice) -> Schedule:
        """Return the same with the void ones, which take effect if a closure is tried the other way."""
        timed = list(self.forced)
        for family, first in zip(self.families, self.first_group, strict=False):
            of_target = choice[first + family.decision]
            for number in np.unique(of_target[of_target != NOTHING]):
                chosen = of_target == number
                for action in self.patterns[number]:
                    costs = (
                        family.prices[chosen] * self._cost_factor(action) if family.is_from_table else None
                    )
                    timed.append(
                        TimedMeasure(Measure(action.intervention, family.targets[chosen], costs), *action[1:])
                    )
        return Schedule(self.forced.people, self.forced.facilities, self.forced.hold, tuple(timed))

    def nearest(self, schedule: Schedule) -> Choice:
        """Return the choice that has, in each period, what a schedule orders on the period's first day.

        A closure, a cap or an isolation must cover a whole group. Another measure may be void for some of it.
        """
        choice = self.nothing()
        for family, first, end in zip(self.families, self.first_group, self.first_group[1:], strict=False):
            days = self.edges[:1] if family.fixed_days else self.edges[:-1]
            level_in = np.zeros((end - first, len(days)), dtype=int)  # Counted from 1.
            for period, day in enumerate(days):
                measures = schedule.ordered_on(day)
                for number, level in enumerate(family.levels, 1):
                    targets = [measure.targets for measure in measures if measure.intervention == level]
                    has_it = np.isin(family.targets, np.concatenate([np.zeros(0, int), *targets]))
                    having, lacking = (np.bincount(family.decision, each) for each in (has_it, ~has_it))
                    level_in[having > 0 if family.is_from_table else lacking == 0, period] = number
            kinds, kind = np.unique(level_in, axis=0, return_inverse=True)
            levels = (None, *family.levels)
            numbers = [
                self.held(family, family.levels[each[0] - 1])
                if family.fixed_days and each[0]
                else self._in_periods(levels[number] for number in each)
                for each in kinds
            ]
            choice[first:end] = np.array(numbers)[kind]
        return choice

    def flips(self, group: Indices, before: Indices, after: Indices) -> Flips:
        members = self.members[group]
        return Flips(
            members.indptr.astype(np.int32), members.indices.astype(np.int32), before, after, self.patterns
        )

    @cached_property
    def _prices(self) -> Floats:
        return np.concatenate(
            [[], *(np.bincount(family.decision, family.prices) for family in self.families)]
        )

    @cached_property
    def _is_daily_limit(self) -> Flags:
        sizes = [len(each.capacity) * self._copies(each) for each in self.constraints]
        return np.repeat([each.scope == "each period" for each in self.constraints], sizes)

    def _in_periods(self, levels: Iterable[Intervention | None]) -> int:
        """Return the pattern that has these levels, or none, in the periods in turn."""
        actions, first = [], 0
        for level, run in itertools.groupby(levels):
            end = first + len(list(run))
            if level:
                actions.append(Action(level, self.edges[first], self.edges[end]))
            first = end
        return self.number(tuple(actions))

    @cached_property
    def _overlaps(self) -> Matrix:
        """Groups × (groups, and then forced measures): the price of the targets at which one may be void."""
        people, groups = self.forced.people, len(self.family_of)
        restricting = np.full(people + self.forced.facilities, -1)
        at_stake = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        for number, timed in enumerate(self.forced, groups):
            restricting[self._units(timed.measure.intervention, timed.measure.targets)] = number
        for family, first in zip(self.families, self.first_group, strict=False):
            units = self._units(family.levels[0], family.targets)
            if not family.is_from_table:
                restricting[units] = first + family.decision
            elif needs_visits(family.levels[0]):
                at_stake.append((first + family.decision, units, family.prices))
        restricting[:people][~self.absences.people] = -1
        group, unit, price = map(np.concatenate, zip(*at_stake, strict=True))
        due, size = restricting[unit] >= 0, groups + len(self.forced.timed)
        one_way = sparse.csr_array((price[due], (group[due], restricting[unit][due])), shape=(size, size))
        return sparse.csr_array(one_way + one_way.T)[:groups]

    def _units(self, intervention: Intervention, targets: Rows) -> Rows:
        return targets + (self.forced.people if intervention.on == "facility" else 0)

    def _refunds(self, group: npt.NDArray[np.integer], pattern: Indices, choice: Choice) -> Floats:
        """Return, for some options, the cost that is void between each and the rest of a choice."""
        forced = [self.number((Action(t.measure.intervention, t.from_day, t.to_day),)) for t in self.forced]
        overlaps = self._overlaps[group].tocoo()
        own, other = pattern[overlaps.row], np.concatenate([choice, np.array(forced, int)])[overlaps.col]
        measure, restriction = np.where(self.is_from_table[group[overlaps.row]], [own, other], [other, own])
        count = len(self.patterns)
        pairs, pair = np.unique(measure * count + restriction, return_inverse=True)
        factors = np.array([self._void_factor(*divmod(each, count)) for each in pairs.tolist()])
        return sums(np.asarray(overlaps.row, np.int32), overlaps.data * factors[pair], len(group))

    def _void_factor(self, measure: int, restriction: int) -> float:
        """Return the part of one pattern's cost factor that another pattern makes void."""
        if (measure, restriction) not in self._void_factors:
            away = tuple(each[1:] for each in self.patterns[restriction] if each.intervention.attendance == 0)
            self._void_factors[measure, restriction] = sum(
                self._cost_factor(each) * (1 - self.absences.share_paid(each.intervention, each[1:], away))
                for each in self.patterns[measure]
            )
        return self._void_factors[measure, restriction]

    def _cost_factor(self, action: Action) -> float:
        """Return an action's mean cost a day over the hold, for a price of 1."""
        intervention, days = action.intervention, action.to_day - action.from_day
        share = intervention.cost_share if intervention.attendance < 1 else 1
        return share * ((1 if intervention.once else days) / self.forced.hold)

    def _cost_factors(self) -> Floats:
        return np.array([sum(map(self._cost_factor, pattern)) for pattern in self.patterns], dtype=np.float64)

    def _copies(self, constraint: SideConstraint) -> int:
        return self.periods if constraint.scope == "each period" else 1

    def _uses(self, pattern: Pattern, groups: Indices) -> Iterator[tuple[int, sparse.coo_array]]:
        """Yield what some groups use under one pattern: groups × limits, and its first limit."""
        people, first_limit = self.forced.people, 0
        for constraint in self.constraints:
            for part in [pattern] if constraint.scope == "plan" else [(action,) for action in pattern]:
                if not part or (by_target := constraint.use(part)) is None:
                    continue
                action = part[0]
                members = self.members[groups]
                members = members[:, :people] if action.intervention.on == "person" else members[:, people:]
                use = (members @ by_target).tocoo()
                for period in range(self._copies(constraint)):
                    if constraint.scope == "plan" or action.from_day <= self.edges[period] < action.to_day:
                        yield first_limit + period * len(constraint.capacity), use
            first_limit += len(constraint.capacity) * self._copies(constraint)
