"""Flags are generated from a request, and only those that were given reach the command."""

from dataclasses import dataclass

import pytest
import typer
from typer.testing import CliRunner

from graphopt import Model
from graphopt.cli.request_flags import request_flags
from graphopt.presentation import option_text
from graphopt.runtime.option_types import SWITCH, TEXT, TEXTS, whole_number
from graphopt.runtime.requests import Request, option_field


@dataclass(frozen=True, kw_only=True)
class ExampleRequest(Request):
    model: Model = option_field("realistic", TEXT, "The model.", parse=Model.of)
    doses: int = option_field(2, whole_number(0, 9), "The doses.")
    wards: tuple = option_field((), TEXTS, "The wards.")
    masks: bool = option_field(False, SWITCH, "Masks.")
    tracing: bool = option_field(True, SWITCH, "Tracing.")
    budget: str | None = option_field(None, TEXT, "The budget.")


def run(*arguments):
    received, app = {}, typer.Typer()

    @app.command()
    @request_flags(ExampleRequest)
    def example(**options):
        received.update(options)

    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0
    return received, " ".join(result.output.split())


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [
        ("", {}),
        ("--doses 0 --budget 5%", {"doses": 0, "budget": "5%"}),
        ("--wards a --wards b", {"wards": ["a", "b"]}),
        ("--masks --no-tracing", {"masks": True, "tracing": False}),
        ("--self-exposure", {"model": Model(self_exposure=True, isolate_at_home=True, mixing=0.8)}),
        ("--model paper --no-self-exposure", {"model": Model(self_exposure=False)}),
    ],
)
def test_only_the_given_flags_are_passed_on(arguments, keywords):
    assert run(*arguments.split())[0] == keywords


def test_the_help_gives_defaults_and_begins_with_the_budget():
    _, text = run("--help")

    assert "The doses. Default: 2." in text
    assert "The wards. Repeatable." in text
    assert text.index("--budget") < text.index("--model")


def test_a_rule_of_any_type_is_worded_as_its_flag():
    rules = {"max_isolated": 40, "least_share": 0.5, "group_by": "ward", "keep_open": True}

    assert option_text.as_flags(rules) == "--max-isolated 40 --least-share 0.5 --group-by ward --keep-open"
