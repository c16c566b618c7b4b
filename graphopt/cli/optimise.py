"""``graphopt optimise``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from graphopt.cli import terminal
from graphopt.cli.options import (
    HomeFolder,
    IsolateAtHome,
    Json,
    Mixing,
    ModelName,
    SelfExposure,
    Uri,
    connect,
)
from graphopt.cli.plan_text import show_plan
from graphopt.model.budget import fraction
from graphopt.model.variant import Model

_SEARCH = "Search"


def optimise(
    budget: Annotated[
        str,
        Option(
            metavar="B",
            help="An amount, or a share of the cost of closing every unprotected facility, such as 5%.",
            show_default=False,
        ),
    ],
    name: Annotated[str | None, Option(help="The plan's name. Default: plan-1, plan-2, ...")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show the plan, and store nothing.")] = False,
    json: Json = False,
    method: Annotated[
        str,
        Option(
            metavar="best|paper|exact",
            help="best: a plan and a bound. paper: Popa's heuristic. exact: the optimum of a small case.",
            rich_help_panel=_SEARCH,
        ),
    ] = "best",
    gap: Annotated[
        str | None,
        Option(
            metavar="G",
            help="Go on until the plan is proved this near the best: 0.01%, or as a fraction 0.0001.",
            rich_help_panel=_SEARCH,
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="S", help="Stop searching after S seconds, as Ctrl-C does.", rich_help_panel=_SEARCH),
    ] = None,
    seed: Annotated[int, Option(help="The same seed gives the same plan.", rich_help_panel=_SEARCH)] = 0,
    write_model: Annotated[
        Path | None,
        Option(metavar="FILE.mps", help="Also write the integer programme.", rich_help_panel=_SEARCH),
    ] = None,
    model: ModelName = "paper",
    self_exposure: SelfExposure = None,
    isolate_at_home: IsolateAtHome = None,
    mixing: Mixing = None,
    uri: Uri = None,
    home: HomeFolder = None,
) -> None:
    """Choose what to close and whom to isolate, and store it as the current plan."""
    chosen = Model.of(model, self_exposure=self_exposure, isolate_at_home=isolate_at_home, mixing=mixing)
    with connect(uri, home) as db:
        plan = db.optimise(
            budget,
            method=method.casefold(),
            model=chosen,
            name=name,
            seed=seed,
            time_limit=time_limit,
            gap=None if gap is None else fraction(gap, "gap"),
            write_model=write_model,
            dry_run=dry_run,
        )
        show_plan(db, plan, json=json)
    if write_model:
        terminal.note(f"Wrote the integer programme to {write_model}.")
