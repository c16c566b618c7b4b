"""A plan's measures, each with its days, and those days in words."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from graphopt.model.plan import Plan
from graphopt.runtime.wording import counted

CLOSE, CAP, ISOLATE, INTERVENE = "close", "cap", "isolate", "intervene"

Window = tuple[int, int | None]  # The first day, and the first day after it. None if it has no end.


@dataclass(frozen=True)
class PlannedMeasure:
    """One kind of action, without its targets."""

    kind: str  # CLOSE, CAP, ISOLATE or INTERVENE.
    on: str
    name: str  # Such as "closed", "capped at 50%", or an intervention's name.
    open_share: float = 1.0
    once: bool = False


@dataclass(frozen=True)
class Order:
    """A measure, and all the targets that have it on the same days."""

    measure: PlannedMeasure
    windows: tuple[Window, ...]
    targets: list[str]

    def when(self, day: Callable[[int], str] = "day {}".format) -> str:
        """Return its days in words. ``day`` writes one of them."""
        return f"once, on {day(self.windows[0][0])}" if self.measure.once else days_of(self.windows, day)


CLOSED = PlannedMeasure(CLOSE, "facility", "closed", 0.0)
_ISOLATED = PlannedMeasure(ISOLATE, "person", "isolated")


def orders(plan: Plan) -> list[Order]:
    """Return all of a plan's measures: closures, caps, interventions and isolations, each by first day."""
    windows: dict[PlannedMeasure, dict[str, list[Window]]] = defaultdict(lambda: defaultdict(list))
    for measure, targets, window in _entries(plan):
        of_measure = windows[measure]
        for target in targets:
            of_measure[target].append(window)
    found = []
    for measure, by_target in windows.items():
        alike = defaultdict(list)
        for target, its_windows in by_target.items():
            alike[_joined(its_windows)].append(target)
        found += [Order(measure, days, targets) for days, targets in alike.items()]
    kinds = (CLOSE, CAP, INTERVENE, ISOLATE)
    return sorted(
        found, key=lambda each: (kinds.index(each.measure.kind), each.measure.name, each.windows[0][0])
    )


def _entries(plan: Plan) -> Iterator[tuple[PlannedMeasure, Sequence[str], Window]]:
    whole = {"from_day": 0, "to_day": plan.hold, "isolation_ends": plan.hold}
    constant: dict[str, Any] = whole | {
        "closed": plan.closed,
        "capped": plan.capped,
        "isolated": plan.isolated,
    }
    # An edit in the database changes the measures of day 0, and the recorded schedule no longer applies.
    for period in [constant] if plan.schedule is None or plan.edited else plan.schedule:
        window = period["from_day"], period["to_day"]
        yield CLOSED, period["closed"], window
        for target, share in period["capped"].items():
            yield PlannedMeasure(CAP, "facility", f"capped at {100 * share:g}%", share), [target], window
        yield _ISOLATED, period["isolated"], (period["from_day"], period.get("isolation_ends"))
    once = {row["name"] for row in plan.intervention_table if row.get("once")}
    for entry in plan.interventions:
        measure = PlannedMeasure(INTERVENE, entry["on"], entry["name"], once=entry["name"] in once)
        yield measure, [entry["target"]], (entry["from_day"], entry["to_day"])


def _joined(windows: list[Window]) -> tuple[Window, ...]:
    """Join the windows that touch or overlap.

    >>> _joined([(14, 28), (0, 14), (42, 56)])
    ((0, 28), (42, 56))
    """
    joined: list[Window] = []
    for from_day, to_day in sorted(windows, key=lambda window: window[0]):
        if joined and (end := joined[-1][1]) is not None and from_day <= end:
            joined[-1] = joined[-1][0], to_day and max(end, to_day)
        else:
            joined.append((from_day, to_day))
    return tuple(joined)


def days_of(windows: Sequence[Window], day: Callable[[int], str] = "day {}".format) -> str:
    """Return windows of days in words. "Until day 28" means that day 28 is the first without the measure.

    >>> days_of([(0, 14), (28, 42)]), days_of([(0, None)])
    ('from day 0 until day 14 and from day 28 until day 42', 'until further notice')
    """
    return " and ".join(
        "until further notice" if to_day is None else f"from {day(from_day)} until {day(to_day)}"
        for from_day, to_day in windows
    )


def share_of_hold(windows: Sequence[Window], hold: int | None) -> float:
    """Return the share of the hold that the windows cover, and so of a daily cost that is paid."""
    if hold is None:
        return 1.0
    return sum((to_day or hold) - from_day for from_day, to_day in windows) / hold


def intervention_costs(plan: Plan) -> Counter[tuple[str, str]]:
    """Return the cost of each intervention at each target, by their names."""
    costs: Counter[tuple[str, str]] = Counter()
    for entry in plan.interventions:
        costs[entry["name"], entry["target"]] += entry["cost"]
    return costs


def counted_targets(count: int, on: str) -> str:
    return counted(count, "person", "people") if on == "person" else counted(count, "facility", "facilities")


def targets_of(all_orders: Sequence[Order], kind: str, name: str | None = None) -> set[str]:
    """Return the ids that have a measure of one kind, or of one name, on any day."""
    chosen = (each for each in all_orders if each.measure.kind == kind and name in (None, each.measure.name))
    return {target for order in chosen for target in order.targets}
