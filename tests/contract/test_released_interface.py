"""The released functions, classes, commands and flags are all still there. These tests need no server.

They fail when something in ``released/`` goes missing, and allow additions. A release adds to those files::

    GRAPHOPT_EXTEND_CONTRACT=1 pytest tests/contract

That only ever adds lines, and writes nothing to a file whose contract is broken. Signatures, flags, ready
queries and properties are found by themselves. A new ``--json`` output, or an option that adds keys to one,
first needs a call here or in ``test_released_outputs.py``. Never delete a line to make a test pass.
"""

import dataclasses
import inspect
import typing
from importlib.metadata import entry_points

import pytest

import graphopt
from contract.snapshot import assert_kept, breaks, json_keys
from graphopt.cli.app import root_command
from support import gym_and_shop

# The defaults of the keywords that a signature may hide in ``**options``.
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


def hidden_keywords(parameter):
    """The keys of ``**options: Unpack[SomeTypedDict]``."""
    for options in typing.get_args(parameter.annotation):
        # The one that is named in quotation marks, to put off an import, is that of ``simulate``.
        if isinstance(options, typing.ForwardRef):
            yield from (fact.split()[1] for _, fact in call_facts("", graphopt.simulate) if is_option(fact))
        else:
            yield from options.__optional_keys__ | options.__required_keys__


def is_option(fact):
    return fact.startswith("keyword ") and fact.split()[1] not in ("data", "plan")


def call_facts(subject, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    yield subject, "is callable"
    for position, parameter in enumerate(parameters, start=1):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from ((subject, f"keyword {name}") for name in hidden_keywords(parameter))
        elif parameter.kind is not parameter.VAR_POSITIONAL:
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield subject, f"position {position} is {parameter.name}"
            if parameter.kind is not parameter.POSITIONAL_ONLY:
                yield subject, f"keyword {parameter.name}"
            if parameter.default is parameter.empty:
                yield subject, f"requires {parameter.name}"
            else:
                yield subject, f"default {parameter.name}={parameter.default!r}"


def class_facts(name, kind):
    for base in kind.__mro__[1:]:
        if base.__name__ in graphopt.__all__ or base in (ValueError, Exception):
            yield name, f"is a {base.__name__}"
    if issubclass(kind, graphopt.GraphoptError):
        yield name, f"exit code {kind.exit_code}"
    if dataclasses.is_dataclass(kind):
        yield from call_facts(name, kind)
        yield from ((name, f"field {field.name}") for field in dataclasses.fields(kind))
    for attribute in set(dir(kind)) - set(dir(Exception)):
        if attribute in ("__enter__", "__exit__"):
            yield name, f"attribute {attribute}"
        elif not attribute.startswith("_"):
            if inspect.isroutine(member := getattr(kind, attribute)):
                yield from call_facts(f"{name}.{attribute}", member)
            elif attribute not in getattr(kind, "__dataclass_fields__", ()):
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


@pytest.mark.parametrize("keywords", [SOLVE_DEFAULTS, {"method": "exact", "time_limit": 60, "gap": 0.01}])
def test_curve_and_evaluate_accept_all_the_keywords_of_solve(keywords):
    # See gym_and_shop. A budget of 3 leaves 0.2 · 0.5 · 0.5 at best, and closing the gym leaves the shop.
    keywords = keywords | {"model": "paper"}
    (point,) = graphopt.curve(gym_and_shop(), [3], **keywords)
    evaluation = graphopt.evaluate(gym_and_shop(), close="gym", **keywords)

    assert (point.risk_after, evaluation.risk_after) == pytest.approx((0.05, 0.125))


def test_a_loss_or_a_new_demand_is_a_break_and_an_addition_is_not():
    released = {"f: keyword a", "f: requires a"}

    assert breaks(released, {"f: keyword a", "f: keyword b", "g: requires c"}) == []
    assert breaks(released, {"f: requires b"}) == ["lost f: keyword a", "new f: requires b"]
