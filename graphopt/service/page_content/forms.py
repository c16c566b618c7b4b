"""The page's forms. Each control follows from an option, and keeps its value under a name in the address."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from graphopt.loaders.options import LoadOptions
from graphopt.model.plan import Plan
from graphopt.model.risk_model import PAPER
from graphopt.model.tables import Data
from graphopt.planning.candidates import eligible_targets
from graphopt.planning.context import PlanningContext
from graphopt.planning.objectives import OBJECTIVES
from graphopt.planning.requests import OutbreakOptions, PlanningRequest, intervention_table
from graphopt.planning.rules import PUBLISHED_CAPS, Rules
from graphopt.planning.scenario import Scenario
from graphopt.presentation import rule_text
from graphopt.presentation.disclosure import columns
from graphopt.runtime.errors import InputError
from graphopt.runtime.option_types import Prominence
from graphopt.runtime.requests import OptionSpec
from graphopt.service.bodies import as_named, takes
from graphopt.service.view_only.options import is_example
from graphopt.service.wording import Json

Menu = dict[str, str]  # The title of each value.

_MOST_CATEGORIES = 40
_HOURS = (0.5, 1, 2, 4)


@dataclass(frozen=True)
class FormField:
    """One control. Its ``type`` says how its text becomes the value of the body's field ``keyword``."""

    name: str
    keyword: str
    label: str
    hint: str
    section: str | None
    prominence: str
    type: Literal["boolean", "number", "list", "text", "upload"]
    unset: str  # What holds while the control is empty.
    menu: list[tuple[str, str]] = field(
        default_factory=list
    )  # One entry makes a tick. Else the first is unset.


def for_loading() -> list[FormField]:
    """Describe the controls of a load."""
    return [each for spec in LoadOptions.option_specs().values() for each in _fields_of(spec)]


def for_deciding(data: Data, choices: Json, saved: list[str], *, view_only: bool) -> Json:
    """Describe the controls of the view Decide. ``choices`` is the API's, and ``saved`` names plans."""
    closable = data.facilities[~data.facilities["protected"] & ~columns.residences(data)]
    suggested = _suggestions(choices)
    fields: list[FormField] = []
    for spec in (Rules.option_specs() | PlanningRequest.option_specs()).values():  # The rules come first.
        menu = {name: name for name in saved} if takes(spec, Plan) else suggested.get(spec.keyword)
        if not view_only:
            fields += _fields_of(spec, menu)
        elif spec.view_only:
            fields += list(_fields_of(spec, _published(spec) if menu is None else menu))[:1]
    return {
        "unit": data.unit,
        "cost_of_all_closures": PlanningContext(data, PAPER).problem.cost_of_all_closures(),
        "categories": sorted(closable["category"].value_counts().index[:_MOST_CATEGORIES]),
        "interventions": [
            each for each in _fitting_examples(data) if each["row"] in choices["interventions"]
        ],
        "by": choices["by"],
        "fields": fields,
        "of_scenario": list(Scenario.option_specs()),
        "of_outbreak": list(OutbreakOptions.option_specs()),
        "outbreak_objectives": [name for name, each in OBJECTIVES.items() if each.takes("scenario")],
    }


def settings_of(plan: Plan, request: Mapping[str, Any]) -> Json:
    """Return the settings of the address that come closest to the request that made a plan."""
    specs = PlanningRequest.option_specs()
    settings = {name: _setting(specs[name], value) for name, value in request.items() if name in specs}
    ticked = [row["name"] for row in plan.intervention_table if is_example(row)]
    return settings | {"budget": plan.budget, "interventions": ticked}


def _fields_of(spec: OptionSpec, menu: Menu | None = None) -> Iterator[FormField]:
    """Yield an option's control. One that takes a file as well as a name has a second control for that."""
    if spec.local:
        return
    page, is_file = spec.page, takes(spec, os.PathLike)
    texts = spec.label, page.hint or spec.description, spec.section, page.prominence.name.lower()
    control = FormField(spec.keyword, spec.keyword, *texts, _type_of(spec), page.unset)
    if control.type == "boolean":
        menu = {"true": "Yes"} | ({} if spec.default is False else {"false": "No"})
    menu = dict(spec.accepts.choices) if menu is None and (spec.accepts.choices or not is_file) else menu
    if menu is None:
        yield replace(control, type="upload")
        return
    yield replace(control, menu=_entries(spec, menu))
    if is_file:
        own = replace(
            control, label=f"Your own {spec.label.lower()}", hint="A file, in place of the choice above."
        )
        yield replace(
            own, name=f"{spec.keyword}_file", type="upload", prominence=Prominence.RARE.name.lower()
        )


def _type_of(spec: OptionSpec) -> Literal["boolean", "number", "list", "text"]:
    if spec.accepts.flag_type == list[str]:
        return "list"
    return "boolean" if takes(spec, bool) else "number" if takes(spec, int, float) else "text"


def _entries(spec: OptionSpec, menu: Menu) -> list[tuple[str, str]]:
    """Put first what holds by default, unless the control is a tick or is typed in."""
    unset = spec.page.unset
    if not unset and len(menu) < 2:
        return list(menu.items())
    for value, title in spec.accepts.choices.items():
        if value in menu and (value == spec.default or title.casefold() == unset):
            return list(({value: title} | menu).items())
    title = f"{unset} (default)" if unset[:1].isdigit() else unset[:1].upper() + unset[1:] or "Default"
    return [("", title), *menu.items()] if menu or takes(spec, Plan) else []


def _published(spec: OptionSpec) -> Menu | None:
    if not isinstance(spec.view_only, tuple):
        return None
    return {str(value): spec.accepts.choices.get(value, str(value)) for value in spec.view_only}


def _suggestions(choices: Json) -> dict[str, Menu]:
    """Return menus that suit the data, for options that would otherwise have to be typed."""
    kinds = [each["name"] for each in choices["facilities"] if each["type"] == "text" and each["values"]]
    limits = [(name, hours) for name in choices["by"] for hours in _HOURS]
    return {
        "caps": {",".join(map(str, PUBLISHED_CAPS)): "Yes"},
        "decide_by": {name: f"All places of one {_spaced(name)}" for name in kinds if name != "name"},
        "max_burden": {f"{name}={hours}": f"{hours} a day, by {_spaced(name)}" for name, hours in limits},
    }


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _setting(spec: OptionSpec, recorded: Any) -> Any:
    """Return a recorded value as it would be typed, or None for the content of a file."""
    value = as_named(spec, recorded)
    if _type_of(spec) == "list":
        return [f"{key}={each:g}" for key, each in value.items()] if isinstance(value, Mapping) else value
    if isinstance(value, list) and not takes(spec, os.PathLike):  # Several values, or the ends of a range.
        parts = [f"{each:.12g}" if isinstance(each, float) else str(each) for each in value]
        return ",".join(sorted(parts)) if spec.default == () else "..".join(parts)
    return None if isinstance(value, Mapping | list) else value


def _fitting_examples(data: Data) -> Iterator[Json]:
    for intervention in intervention_table("example"):
        try:
            eligible_targets(intervention, data)
        except InputError:
            continue
        row = intervention.to_row()
        ((_, _, effect, _),) = rule_text.interventions_table([row]).rows
        yield {"row": row, "effect": effect}
