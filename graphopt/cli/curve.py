"""``graphopt curve``."""

from typing import Any

from graphopt.cli import terminal
from graphopt.cli.options import Json, connect
from graphopt.cli.request_flags import request_flags
from graphopt.planning.requests import CurveRequest
from graphopt.presentation import curve_text


@request_flags(CurveRequest)
def curve(json: Json = False, **options: Any) -> None:
    request = CurveRequest.from_keywords(**options)
    with connect() as db:
        points = db.curve(**options)
    if json:
        terminal.print_json([point.to_dict() for point in points])
        return
    terminal.say(curve_text.heading(points), "bold")
    terminal.show_table(curve_text.table(points))
    terminal.say()
    terminal.say_each(curve_text.notes(points, request))
    terminal.say(curve_text.assumptions(request), "dim")
