"""What holds for the arguments and flags of every command, so that no command has to declare it."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from typing import Any

from graphopt.api.text import check_storable

Command = Callable[..., None]

_FILE_METAVARS = ("PATH", "FILE")


def keyword(name: str, annotation: Any) -> Parameter:
    """Return the parameter for a flag that may be left out."""
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def own_parameters(command: Command) -> list[Parameter]:
    """Return the parameters that a command names, as keywords, so that others may go before or after them."""
    every = signature(command).parameters.values()
    return [each.replace(kind=each.KEYWORD_ONLY) for each in every if each.kind != each.VAR_KEYWORD]


def declare(command: Command, parameters: list[Parameter]) -> Command:
    """Set a command's signature and annotations, which typer reads to find its flags."""
    vars(command)["__signature__"] = Signature(parameters)
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def standardise(command: Any, context: Any) -> None:
    """Show switches without a type in the help, and check all text, in a command and its subcommands."""
    for parameter in command.get_params(context):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""  # typer would show <bool>, as if the switch took a value.
        elif parameter.callback is None and parameter.metavar not in _FILE_METAVARS:
            parameter.callback = _checked_text  # A file's name may hold any bytes.
    for subcommand in getattr(command, "commands", {}).values():
        standardise(subcommand, subcommand.context_class(subcommand, parent=context))


def _checked_text(_context: Any, parameter: Any, value: Any) -> Any:
    name = parameter.opts[0] if parameter.param_type_name == "option" else "The argument"
    check_storable(value, name)
    return value
