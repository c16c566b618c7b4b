"""What the page's forms offer, beyond the API's own list of choices."""

from collections.abc import Iterator

from graphopt.loaders.options import LoadOptions
from graphopt.model.risk_model import PAPER
from graphopt.model.tables import Data
from graphopt.planning.context import PlanningContext
from graphopt.planning.offers import eligible_targets
from graphopt.planning.requests import intervention_table
from graphopt.presentation import rule_text
from graphopt.presentation.disclosure import columns
from graphopt.runtime.errors import InputError
from graphopt.runtime.requests import OptionSpec
from graphopt.service.page_content.parts import Json
from graphopt.service.routes.data import PreviewBody

_MOST_CATEGORIES = 40


def for_deciding(data: Data) -> Json:
    """Return the scale of budgets, the kinds of place that can close, and the example measures that fit."""
    closable = data.facilities[~data.facilities["protected"] & ~columns.residences(data)]
    return {
        "unit": data.unit,
        "cost_of_all_closures": PlanningContext(data, PAPER).problem.cost_of_all_closures(),
        "categories": sorted(closable["category"].value_counts().index[:_MOST_CATEGORIES]),
        "interventions": list(_fitting_examples(data)),
    }


def for_loading() -> list[Json]:
    """Describe each option of a load that the API takes, apart from the roles of columns."""
    return [
        {
            "keyword": keyword,
            "kind": _kind_of(spec),
            "is_list": spec.flag_type == list[str],
            "description": spec.description,
            "section": spec.section,
        }
        for keyword, spec in LoadOptions.option_specs().items()
        if keyword in PreviewBody.model_fields and keyword != "columns"
    ]


def _kind_of(spec: OptionSpec) -> str:
    """A switch whose default depends on the data can be turned on or off, and so is a choice."""
    if spec.flag_type is bool:
        return "choice" if spec.default is None else "switch"
    return "file" if spec.metavar == "FILE" else "number" if spec.flag_type is int else "text"


def _fitting_examples(data: Data) -> Iterator[Json]:
    for intervention in intervention_table("example"):
        try:
            eligible_targets(intervention, data)
        except InputError:
            continue
        row = intervention.to_row()
        ((_, _, effect, _),) = rule_text.interventions_table([row]).rows
        yield {"row": row, "effect": effect}
