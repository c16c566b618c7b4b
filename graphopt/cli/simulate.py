"""``graphopt simulate``."""

from typing import Any

from graphopt.cli import terminal
from graphopt.cli.options import Json, PlanName, connect
from graphopt.cli.request_flags import request_flags
from graphopt.planning.requests import SimulateRequest
from graphopt.presentation import simulation_text


@request_flags(SimulateRequest)
def simulate(plan: PlanName = None, json: Json = False, **options: Any) -> None:
    with connect() as db:
        simulation = db.simulate(plan=plan, **options)
    if json:
        terminal.print_json(simulation.to_dict())
    else:
        terminal.say(simulation_text.headline(simulation), "bold")
        severity = simulation_text.severity_table(simulation)
        terminal.show_next_table(simulation_text.table(simulation))
        terminal.show_next_table(severity)
        terminal.say()
        terminal.say(
            f"{simulation_text.KEY} {simulation_text.SEVERITY_KEY}" if severity else simulation_text.KEY
        )
        terminal.say(" ".join(simulation_text.setting(simulation)))
        terminal.say_each(f"Assumed: {sentence}" for sentence in simulation.assumptions)
        terminal.say(simulation_text.assumptions(simulation), "dim")
    terminal.warn(*simulation.warnings)
