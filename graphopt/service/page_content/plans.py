"""One plan, with its budget curve, its simulated outbreak, and the reasons for its choices."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from graphopt.epidemic.results import Simulation
from graphopt.model.plan import Plan
from graphopt.notes.fields import Style
from graphopt.planning.results import CurvePoint, Explanation
from graphopt.presentation import curve_text, explanation_text, outbreak_text, plan_text, simulation_text
from graphopt.presentation.disclosure import facts, notes
from graphopt.presentation.disclosure.burden import GroupTable
from graphopt.presentation.disclosure.measures import MeasureRow
from graphopt.presentation.figures import budget_curve, epidemic_curves
from graphopt.presentation.plan_view import PlanView
from graphopt.presentation.table import TextTable
from graphopt.runtime.wording import amount, percent
from graphopt.service.wording import Json

_AVERAGE_DAY = "Time is that of an average day, and everyone at a place mixes evenly."


def of_plan(view: PlanView) -> Json:
    """Return all that the view Decide shows of a plan."""
    plan, outbreak = view.plan, view.plan.outbreak
    has_costs = bool(outbreak and outbreak["plan"]["cost"] is not None)
    pooled = [row for row in view.measures if row.id is None]
    places = [row for row in view.measures if row.id is not None]
    return {
        "stale": plan.stale,
        "fingerprint": plan.fingerprint,
        "unit": plan.unit,
        "hold": plan.hold,
        "brief": view.brief,
        "places": list(map(_measure, places[: facts.MOST_ROWS])),
        "unlisted_places": max(len(places) - facts.MOST_ROWS, 0),
        "pooled": list(map(_measure, pooled)),
        "map": view.map(),
        "schedule": view.schedule(),
        "epidemic": view.epidemic(),
        "categories": view.categories(),
        "burden": [_burden(view, each) for each in view.burden.tables],
        "policies": outbreak_text.comparison_table(plan, outbreak) if outbreak and has_costs else None,
        "speeds": outbreak_text.sensitivity_table(plan, outbreak) if outbreak else None,
        "ages": view.age_outcomes,
        "warnings": view.warnings,
        "rules": view.rules,
        "interventions": view.interventions,
        "assumptions": [
            _AVERAGE_DAY,
            *plan_text.model_in_words(plan),
            plan_text.proof(plan),
            *view.assumptions,
        ],
    }


def of_curve(points: Sequence[CurvePoint], plan: Plan) -> Json:
    return {"chart": budget_curve.draw(points, plan), "table": curve_text.table(points)}


def of_simulation(found: Simulation, style: Style) -> Json:
    """Return the outbreak that tests a plan for one day's risk, which records none of its own."""
    return {
        "headline": simulation_text.headline(found),
        "chart": epidemic_curves.of_simulation(found),
        "warnings": notes.printable(found.warnings, style, "warning"),
        "assumptions": [
            *simulation_text.setting(found),
            *notes.printable(found.assumptions, style, "assumption"),
        ],
    }


def of_explanation(why: Explanation, label: str) -> Json:
    """Return the reasons for a choice about a place, which they call by its name and not by its id."""
    return {
        "label": label,
        "status": why.status,
        "verdict": explanation_text.verdict(replace(why, id=label)),
        "reasons": list(explanation_text.reasons(why)),
    }


def _measure(row: MeasureRow) -> Json:
    shown = {name: getattr(row, name) for name in ("id", "label", "category", "measure", "when")}
    return shown | {"cost": "" if row.cost is None else amount(row.cost)}


def _burden(view: PlanView, groups: GroupTable) -> Json:
    shown = {"column": groups.column, "note": groups.note, "chart": None, "table": None}
    if (rows := groups.rows).empty:
        return shown
    loses, gains = view.burden_headings
    numbers = {
        "people": map("{:,.0f}".format, rows["people"]),
        gains: (percent(round(share, 12)) for share in rows["share_removed"]),
        loses: map("{:.2f}".format, rows["hours_each"]),
        "isolated": ("withheld" if pd.isna(count) else f"{count:,.0f}" for count in rows["isolated"]),
    }
    texts = TextTable.from_columns({groups.column or "group": rows["group"]}, numbers)
    return shown | {"chart": view.burden_chart(groups), "table": texts}
