"""A plan as one HTML file that opens offline.

``facts`` works out the tables, ``figures`` draws them, ``privacy`` keeps individuals out of both, and
``page.html`` lays them out.
"""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2

from graphopt import __version__, epidemic, narrative, progress, user_files, wording
from graphopt.epidemic import policies, telling
from graphopt.errors import InputError
from graphopt.model.budget import Budget
from graphopt.model.plan import Plan
from graphopt.planning import budget_curve
from graphopt.planning.study import Study
from graphopt.report import facts, figures, privacy

_SIGNATURE = '<meta name="generator" content="graphopt'


def check_path(path: Path, *, replace: bool) -> None:
    """An earlier report may be overwritten. Any other file needs ``replace``."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(
            f"{path} cannot be written. Give a file in a folder that exists, such as report.html."
        )
    if path.is_file() and not replace:
        with path.open("rb") as file:
            start = file.read(1000)
        if start and _SIGNATURE.encode() not in start:
            raise InputError(
                f"{path} exists, and is not a report of graphopt's. Pass --replace to overwrite it."
            )


def write(path: Path, page: str) -> None:
    """Write the file whole or not at all."""
    with user_files.drafted(path) as draft:
        draft.write_text(page, encoding="utf-8")


def render(
    study: Study,
    plan: Plan,
    *,
    by: Sequence[str],
    name_people: bool,
    scenario: epidemic.Scenario | None = None,
) -> str:
    """The page for a plan. ``by`` has the properties to group people by; with none, likely ones are used."""
    data, measures = study.data, study.measures_of(plan)
    groups = facts.groups(study, measures, by, name_people=name_people)
    budgets = [*budget_curve.usual_budgets(study), Budget(plan.budget, is_percentage=False)]
    points = budget_curve.trace(study, budgets, plan.seed, known=measures)
    simulation = epidemic.compare(study, plan, scenario) if scenario else None
    places = facts.facilities(study, measures, name_people=name_people)
    categories = facts.categories(places)
    censor = str if name_people else privacy.censor_for(data)
    with progress.step("Drawing the report"):
        drawn = {
            "curve": figures.curve(points, plan),
            "categories": figures.categories(categories, plan.risk_before),
            "map": figures.town_map(places),
            "network": figures.network(facts.shared_visitors(study, places)),
            "epidemic": figures.epidemic(simulation) if simulation else None,
        }
    return _template().render(
        plan=plan,
        data=data,
        decision=[narrative.decision(plan), narrative.outcome(plan)[0], narrative.proof(plan)],
        details=[*narrative.outcome(plan)[1:], *narrative.isolation(plan)],
        rules=censor(narrative.rules(plan)),
        assumptions=[censor(text) for text in data.assumptions],
        warnings=[censor(text) for text in plan.warnings],
        source=Path(data.source).name,
        points=points,
        policies=narrative.POLICIES,
        closures=facts.closures(places),
        categories=categories,
        groups=groups,
        isolated=facts.isolated(study, measures) if name_people else None,
        figures=drawn,
        simulation=simulation,
        simulated=policies.LABELS,
        telling=telling,
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (files(__package__) / name).read_text(encoding="utf-8")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": wording.amount, "at_least": wording.at_least, "share": _share}
    environment.filters["count"] = "{:,.0f}".format
    environment.globals |= {
        "version": __version__,
        "index": wording.INDEX,
        "smallest": privacy.SMALLEST_GROUP,
    }
    return environment.get_template("page.html")


def _share(part: float, whole: float = 1) -> str:
    return wording.percent(round(part / whole, 12) if whole else 0)
