"""``graphopt generate``."""

from typing import Any

from graphopt.api import generation
from graphopt.cli import terminal
from graphopt.cli.export import Folder, Format, Replace
from graphopt.cli.options import Json
from graphopt.cli.request_flags import request_flags
from graphopt.loaders.writing import write_tables
from graphopt.presentation import data_text
from graphopt.synthetic.request import GenerationRequest


@request_flags(GenerationRequest)
def generate(
    folder: Folder, format: Format = "csv", replace: Replace = False, json: Json = False, **options: Any
) -> None:
    data = generation.generate(**options)
    write_tables(data, folder, format=format, replace=replace)
    if json:
        terminal.print_json(data.summary())
        return
    people, facilities, visits = data_text.sizes(data)
    terminal.say(f"Wrote {people}, {facilities} and {visits} to {folder}.")
    terminal.say_verbatim(f"Next: graphopt load {terminal.argument(str(folder))}")
