"""The options among which the view-only token may choose. Any other field or value is refused.

None of them names a person or a kind of person, or aims at the worst-off. So two requests differ only in what
they do to whole public places. The refusal is the same whether or not what was asked for exists.
"""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import Any

from graphopt.model.tables import Data
from graphopt.planning import disease_files
from graphopt.planning.requests import intervention_table
from graphopt.planning.rules import capacities
from graphopt.runtime.options import option
from graphopt.runtime.wording import alternatives, quoted
from graphopt.service.problems import RefusedError
from graphopt.service.view_only.population import HOME

MENUS: dict[str, tuple[Any, ...]] = {
    "objective": ("total", "infections", "admissions", "deaths", "peak"),
    "model": ("realistic", "paper"),
    "disease": (*disease_files.SHIPPED, disease_files.DEFAULT),
    "r0": (1.2, 1.5, 2, 2.5, 3, 4),
    "hold": (14, 28, 56, 90, 120),
    "days": (60, 120, 365),
    "start_day": (0, 7, 14, 28),
    "period": (14, 28),
    "kind": ("facility",),
}
# The query parameters. They choose what to show of a place, a plan or a job.
PARAMETERS = (
    *("top", "all", "sort", "search", "model", "id", "by"),
    *("plan", "first", "second", "optimised", "job", "wait"),
)

_CAPS = (0.25, 0.5, 0.75)
# Whatever their values, these only decide which public places a plan takes.
_ANY_VALUE = (
    *("budget", "budgets", "target", "max_beds", "max_changes"),
    *("plan", "like", "dry_run", "no_closure", "no_isolation"),
)


class PublishedOptions:
    """The options in one published population."""

    def __init__(self, published: Data) -> None:
        places = published.facilities[published.facilities["category"].ne(HOME)]
        self.public_ids = frozenset(places["id"].tolist())
        self.categories: list[str] = sorted(places["category"].dropna().unique())

    @cached_property
    def interventions(self) -> list[dict[str, Any]]:
        """The rows of the example table that act on places."""
        return [each.to_row() for each in intervention_table("example") if each.on == "facility"]

    def chosen(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return a request's fields if each is a published option, with the published table for "example"."""
        fields = dict(given)
        if fields.get("interventions") == "example":
            fields["interventions"] = [
                each for each in intervention_table("example") if each.on == "facility"
            ]
        for name, value in given.items():
            if not self.allows(name, value):
                fault = f"This {option(name)} is not among the options of the view-only token."
                raise RefusedError("forbidden", fault, self._remedy(name), field=name)
        return fields

    def allows(self, name: str, value: Any) -> bool:
        if name in MENUS:
            return value in MENUS[name]
        return name in _ANY_VALUE or (name in self._checks and self._checks[name](value))

    @cached_property
    def _checks(self) -> dict[str, Callable[[Any], bool]]:
        ids, categories = self.public_ids, {f"category={name}" for name in self.categories}
        conditions = categories | {f"facility.id={each}" for each in ids}
        return {
            "id": _among(ids),
            "close": _among(ids),
            "close_where": _among(conditions),
            "protect": _among(conditions),
            "must_close": _among(ids | conditions),
            "decide_by": _among(["category"]),
            "apply": _among([row["name"] for row in self.interventions]),
            "caps": lambda caps: set(capacities(caps)) <= set(_CAPS),
            "cap": lambda caps: (
                isinstance(caps, dict) and all(each in ids and caps[each] in _CAPS for each in caps)
            ),
            "interventions": lambda rows: (
                rows == "example"
                or (isinstance(rows, list) and all(row in self.interventions for row in rows))
            ),
        }

    def _remedy(self, name: str) -> str:
        if name in MENUS:
            return f"Give {alternatives(map(quoted, MENUS[name]))}."
        if name in self._checks:
            return "Choose a place from GET /risk, or a value from GET /choices."
        return "Leave it out, or use the full token."


def _among(allowed: Collection[str]) -> Callable[[Any], bool]:
    def check(given: Any) -> bool:
        parts = given if isinstance(given, list) else [given]
        return all(isinstance(part, str) and part in allowed for part in parts)

    return check
