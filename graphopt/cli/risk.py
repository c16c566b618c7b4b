"""``graphopt risk``."""

from typing import Annotated, Any, Literal

from typer import Option

from graphopt.cli import terminal
from graphopt.cli.options import Json, connect
from graphopt.cli.request_flags import request_flags
from graphopt.planning.requests import PlanningRequest
from graphopt.presentation import risk_text


@request_flags(PlanningRequest, omit=PlanningRequest.option_specs().keys() - {"model"})
def risk(
    top: Annotated[int, Option(min=1, metavar="N", help="How many facilities to list.")] = 10,
    everything: Annotated[bool, Option("--all", help="List protected facilities too.")] = False,
    sort: Annotated[
        Literal["risk", "share"],
        Option(case_sensitive=False, help="Order by the risk R(v), or by the share of the total risk."),
    ] = "risk",
    json: Json = False,
    **options: Any,
) -> None:
    model = PlanningRequest.from_keywords(**options).model
    with connect() as db:
        risks = db.risk(model=model)
    listed = risk_text.riskiest(risks, order=sort, top=top, with_protected=everything)
    if json:
        terminal.print_json(listed.astype(object).where(listed.notna(), None).to_dict("records"))
    else:
        terminal.show_table(risk_text.table(listed))
        terminal.say()
        terminal.say(risk_text.ORDERS[sort])
        if not everything and (note := risk_text.protected_note(risks)):
            terminal.say(note)
        terminal.say(risk_text.assumptions(model), "dim")
    terminal.warn(*risks.attrs["warnings"])
