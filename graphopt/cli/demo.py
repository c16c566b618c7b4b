"""``graphopt demo``."""

from pathlib import Path
from typing import Any

from graphopt.api.demo import OUTBREAK, TOWN_SOURCE, demo_town
from graphopt.cli import terminal
from graphopt.cli.load import show_summary
from graphopt.cli.options import DatabaseFlags, connect
from graphopt.cli.plan_output import show_plan
from graphopt.epidemic.engine.compilation import KERNELS as SIMULATOR
from graphopt.presentation import plan_text
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import as_flag
from graphopt.solver.compilation import KERNELS as OPTIMISER

_BUDGET = "5%"
_LEADING_PLAN = "demo-outbreak"
_PLANS: dict[str, tuple[str, dict[str, Any]]] = {
    _LEADING_PLAN: (
        "The fewest infections over the weeks ahead, with masks, tests and vaccines to choose from",
        {"budget": _BUDGET, "objective": "infections", **OUTBREAK},
    ),
    "demo-paper": (
        "The paper's problem to the letter, whose model suits generated populations more than real ones",
        {"budget": _BUDGET, "model": "paper"},
    ),
    "demo-realistic": (
        "The least risk on one day, under the realistic model, the default",
        {"budget": _BUDGET},
    ),
}
_REPORT = "graphopt-demo.html"
_NEXT = {  # Each command by its purpose.
    "a page on which to try budgets and ideas": "serve",
    "the fewest deaths": "optimise --budget 5% --objective deaths --disease covid19 --interventions example",
    "what closing one place would avert": f"explain bar-5 --plan {_LEADING_PLAN}",
    "the riskiest facilities": "risk --top 5",
    "what more money would buy": "curve",
    "an idea of your own": "evaluate --close-where category=bar",
    "a ready query; --list names them all": "query risk_by_category",
    "your own Cypher": 'query "MATCH (f:Facility {closed: true}) RETURN f.name, f.risk"',
    "your own data in place of the town": "load YOUR_FILE --replace",
}


def demo() -> None:
    OPTIMISER.compile_in_background()
    SIMULATOR.compile_in_background()
    data = demo_town()
    with connect() as db:
        stored = db.query("MATCH (d:Dataset {_graphopt: true}) RETURN d.source AS source")["source"].tolist()
        if stored and stored != [TOWN_SOURCE]:
            raise InputError(
                f"This database holds your data from {stored[0]}, and the demo never replaces that.\n"
                "Give the demo a database of its own: graphopt demo --home demo-town"
            )
        db.load(data, replace=bool(stored))
        show_summary(data)
        for name, (heading, options) in _PLANS.items():
            flags = (as_flag(keyword, value) for keyword, value in options.items())
            terminal.say(f"\n{heading}", "bold cyan")
            terminal.say_verbatim(f"  graphopt optimise {' '.join(flags)}\n")
            plan = db.optimise(name=name, **options)
            if "model" in options:  # Nobody should act on this plan, so its measures are not listed.
                terminal.say_each(
                    [plan_text.decision(plan), plan_text.outcome(plan)[0], plan_text.proof(plan)]
                )
            else:
                show_plan(db, plan)
        db.report(_REPORT, plan=_LEADING_PLAN)
    terminal.say_verbatim(f"\nA report on the plan for the outbreak: {Path(_REPORT).resolve().as_uri()}")

    folder, server = DatabaseFlags.home, DatabaseFlags.uri
    where = f" --uri {terminal.argument(server)}" if server else ""
    where += f" --home {terminal.argument(str(folder))}" if folder else ""
    terminal.say("\nWhat to try next", "bold cyan")
    for purpose, command in _NEXT.items():
        terminal.say_verbatim(f"  graphopt {command}{where}   # {purpose}")
