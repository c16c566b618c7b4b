"""Generating a command's flags from the options of its request."""

import functools
import inspect
from collections.abc import Callable, Collection, Sequence
from typing import Annotated, Any

import typer

from graphopt.cli import parameters
from graphopt.cli.parameters import Command
from graphopt.model.risk_model import Model
from graphopt.runtime.option_types import OptionType
from graphopt.runtime.options import as_flag
from graphopt.runtime.requests import OptionSpec, Request

_MAIN_OPTIONS = ("budget", "target", "objective")


def _model_part(description: str, flag_type: type, metavar: str | None = None) -> OptionSpec:
    return OptionSpec(
        default=None, accepts=OptionType("", flag_type, metavar), description=description, section="Model"
    )


# Python takes a whole Model. The command line has a flag for each part, beside --model.
_MODEL_PARTS = {
    "self_exposure": _model_part(
        "Whether people count as a risk to themselves. paper: yes, realistic: no.", bool
    ),
    "isolate_at_home": _model_part(
        "Whether the isolated still count at home. paper: no, realistic: yes.", bool
    ),
    "mixing": _model_part(
        "Divide transmission by this power of a facility's size: a number, density (0) or frequency (1). "
        "paper: 0, realistic: 0.8.",
        str,
        "POWER",
    ),
}


def request_flags(
    request: type[Request], *, omit: Collection[str] = (), first: Sequence[str] = _MAIN_OPTIONS
) -> Callable[[Command], Command]:
    """Give a command a flag for each option of a request.

    The command receives the flags that were given, and only those, in its ``**options``, as keywords of the
    Python API. Defaults and checks are left to the request. An option gets no flag if it is in ``omit``, or
    if the command declares a parameter of that name itself. The help begins with the options in ``first``.
    """

    def decorate(command: Command) -> Command:
        own = parameters.own_parameters(command)
        skipped = {*omit, *(each.name for each in own)}
        specs = {name: spec for name, spec in request.option_specs().items() if name not in skipped}
        specs = {name: specs[name] for name in first if name in specs} | specs
        if "model" in specs:
            specs |= _MODEL_PARTS

        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in specs}
            given = {name: value for name, value in values.items() if _was_given(value, specs[name])}
            command(**arguments, **(_with_model(request, given) if "model" in specs else given))

        return parameters.declare(run, [*(_parameter(name, spec) for name, spec in specs.items()), *own])

    return decorate


def _parameter(keyword: str, spec: OptionSpec) -> inspect.Parameter:
    """Return the parameter that declares an option's flag. A switch has a negative form unless it is off."""
    flag = as_flag(keyword)
    if spec.accepts.flag_type is bool and spec.default is not False:
        flag += f"/{as_flag(keyword, False)}"
    declaration = typer.Option(
        flag,
        metavar=spec.accepts.metavar,
        help=_help(keyword, spec),
        show_default=False,
        rich_help_panel=spec.section,
    )
    return parameters.keyword(keyword, Annotated[spec.accepts.flag_type | None, declaration])


def _help(keyword: str, spec: OptionSpec) -> str:
    """Return an option's description, followed by its default and whether it may be repeated."""
    sentences, default = [spec.description], spec.default
    if isinstance(default, tuple):
        default = ",".join(map(str, default))
    if default is True:
        sentences.append(f"Default: {as_flag(keyword)}.")
    elif default is not None and default is not False and default != "":
        sentences.append(f"Default: {default}.")
    if spec.accepts.flag_type == list[str]:
        sentences.append("Repeatable.")
    return " ".join(sentences)


def _was_given(value: Any, spec: OptionSpec) -> bool:
    """Return whether a value came from a flag. typer may give False or an empty list for an absent one."""
    return value is not None and value != [] and not (value is False and spec.default is False)


def _with_model(request: type[Request], given: dict[str, Any]) -> dict[str, Any]:
    """Merge --model and the flags for its parts into the keyword ``model``, if any of them was given."""
    parts = {name: value for name, value in given.items() if name in _MODEL_PARTS}
    keywords = {name: value for name, value in given.items() if name not in parts}
    if parts and "model" not in keywords:  # The request's default depends on its other options.
        keywords["model"] = vars(request.from_keywords(**keywords))["model"]
    if "model" in keywords:
        keywords["model"] = Model.of(keywords["model"], **parts)
    return keywords
