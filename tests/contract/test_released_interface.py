"""What the released manual shows of Python and the commands is still there. These tests need no server.

They fail when something in ``released/`` goes missing, and allow additions. A release adds to those files::

    GRAPHOPT_EXTEND_CONTRACT=1 pytest tests/contract

That only ever adds lines, and writes nothing to a file whose contract is broken. Signatures, flags, ready
queries and properties are found by themselves. A new ``--json`` output, or an option that adds keys to one,
first needs a call here or in ``test_released_outputs.py``. Delete a line only with an upgrade step in
``CHANGELOG.md``.
"""

import dataclasses
import inspect
import re
from importlib.metadata import entry_points

import pytest

import graphopt
from contract.snapshot import assert_kept, breaks, json_keys
from graphopt.cli.app import root_command
from support import gym_and_shop

SOLVE_DEFAULTS = {
    "model": "realistic",
    "protect": (),
    "must_close": (),
    "no_isolation": False,
    "no_closure": False,
    "caps": (),
    "seed": 0,
    "target": None,
    "objective": "total",
    "method": "best",
    "time_limit": None,
    "gap": None,
    "stability": 0,
    "cluster": None,
    "write_model": None,
}
SIMULATE_DEFAULTS = {"r0": 2.5, "hold": 120, "runs": 50, "latent_days": 3, "infectious_days": 5, "seed": 0}


# The manual shows users building these classes. They only ever receive the others.
BUILT_BY_USERS = ("Data", "ContactData", "Model")


def is_shown(name, kind):
    """Whether a class's page in the manual names an attribute, or has a heading for it."""
    docstrings = " ".join(base.__doc__ or "" for base in kind.__mro__)
    member = inspect.getattr_static(kind, name, None)
    has_heading = hasattr(member, "__get__") and inspect.getdoc(getattr(kind, name))
    return not name.startswith("_") and (has_heading or re.search(rf"\b{name}\b", docstrings))


def call_facts(subject, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    yield subject, "is callable"
    for position, parameter in enumerate(parameters, start=1):
        if parameter.name.startswith("_"):
            continue
        yield subject, f"keyword {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield subject, f"position {position} is {parameter.name}"
        if parameter.default is parameter.empty:
            yield subject, f"requires {parameter.name}"
        elif isinstance(parameter.default, bool | int | float | str) and parameter.default != "":
            # None, an empty text and an empty tuple are only ways of writing that nothing was given.
            yield subject, f"default {parameter.name}={parameter.default!r}"


def class_facts(name, kind):
    for base in kind.__mro__[1:]:
        if base.__name__ in graphopt.__all__ or base in (ValueError, Exception):
            yield name, f"is a {base.__name__}"
    if issubclass(kind, graphopt.GraphoptError):
        yield name, f"exit code {kind.exit_code}"
    if name in BUILT_BY_USERS:
        yield from call_facts(name, kind)
    if hasattr(kind, "__enter__"):
        yield name, "is a context manager"
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    for attribute in {*dir(kind), *fields} - set(dir(Exception)):
        if not is_shown(attribute, kind):
            continue
        if inspect.isroutine(member := getattr(kind, attribute, None)):
            yield from call_facts(f"{name}.{attribute}", member)
        else:
            yield name, f"attribute {attribute}"


def python_facts():
    for name in graphopt.__all__:
        member = getattr(graphopt, name)
        yield "graphopt", f"exports {name}"
        yield from (class_facts if inspect.isclass(member) else call_facts)(name, member)


def command_facts(subject, command, parent=None):
    context = command.context_class(command, parent=parent, **command.context_settings)
    parameters = command.get_params(context)
    yield subject, "is a command"
    arguments = [each for each in parameters if each.param_type_name == "argument"]
    for position, argument in enumerate(arguments, start=1):
        yield subject, f"takes argument {position}"
        if argument.required:
            yield subject, f"requires argument {position}"
    for option in (each for each in parameters if each.param_type_name == "option"):
        for flag in (*option.opts, *option.secondary_opts):
            yield subject, f"{flag} {'is a switch' if option.is_flag else 'takes a value'}"
            if option.multiple:
                yield subject, f"{flag} is repeatable"
        if option.required:
            yield subject, f"requires {option.opts[0]}"
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from command_facts(f"{subject} {name}", subcommand, context)


def test_the_python_api():
    assert_kept("python", python_facts())


def test_the_commands_and_flags():
    assert_kept("commands", command_facts("graphopt", root_command()))


def test_the_installed_command_gives_its_version(capsys):
    (script,) = set(entry_points(group="console_scripts", name="graphopt"))

    with pytest.raises(SystemExit):
        script.load()(["--version"])

    assert capsys.readouterr().out == f"graphopt {graphopt.__version__}\n"


@pytest.mark.slow
def test_the_json_of_commands_that_need_no_database(cli, tmp_path):
    facts = [
        *json_keys(cli, "generate", tmp_path / "town", "--facilities", 5, "--max-size", 10),
        *json_keys(cli, "experiment", "alpha2", "--quick", "--out", tmp_path / "out"),
    ]

    assert_kept("json_without_database", facts)


def test_the_defaults_of_solve_and_simulate():
    data = gym_and_shop()

    plan = graphopt.solve(data, 3)
    simulation = graphopt.simulate(data, plan)

    assert graphopt.solve(data, 3, **SOLVE_DEFAULTS) == plan
    assert {name: getattr(simulation, name) for name in SIMULATE_DEFAULTS} == SIMULATE_DEFAULTS


def test_a_loss_or_a_new_demand_is_a_break_and_an_addition_is_not():
    released = {"f: keyword a", "f: requires a"}

    assert breaks(released, {"f: keyword a", "f: keyword b", "g: requires c"}) == []
    assert breaks(released, {"f: requires b"}) == ["lost f: keyword a", "new f: requires b"]
