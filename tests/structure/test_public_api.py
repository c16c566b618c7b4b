"""The public API is documented in full, and its signatures show the options of its requests."""

import inspect
import pydoc
import re

import pytest

import graphopt
from graphopt.planning.requests import SolveRequest


def public_callables():
    """Return every public function, and every public method that graphopt defines, by its name."""
    found = {}
    for name in graphopt.__all__:
        value = getattr(graphopt, name)
        members = inspect.getmembers(value) if inspect.isclass(value) else [(name, value)]
        for member_name, member in members:
            function = getattr(member, "__func__", member)
            is_ours = inspect.isfunction(function) and function.__module__.startswith("graphopt")
            if is_ours and not member_name.startswith("_"):
                found[function.__qualname__] = function
    return found


CALLABLES = public_callables()


def parameters(function):
    return {
        name: parameter
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in ("self", "cls")
    }


def sections(function):
    """Return the text of each numpydoc section by its heading."""
    _summary, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def explained_names(section):
    """Return the names in a section that have an indented description below them."""
    entries = re.findall(r"^(\S[^:\n]*).*\n +\S", section, flags=re.MULTILINE)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


@pytest.mark.parametrize("name", CALLABLES)
def test_a_public_callable_explains_its_parameters_and_its_result_and_has_an_example(name):
    function = CALLABLES[name]
    documented = sections(function)

    assert explained_names(documented.get("Parameters", "")) == parameters(function).keys()
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert documented.get("Returns", "").strip()
    assert ">>> " in documented.get("Examples", "")


@pytest.mark.parametrize("name", CALLABLES)
def test_a_public_callable_hides_no_keyword_and_annotates_each(name):
    function = CALLABLES[name]

    assert all(each.kind is not each.VAR_KEYWORD for each in parameters(function).values())
    assert "{options}" not in function.__doc__
    if hasattr(function, "request"):
        assert function.__annotations__.keys() >= function.request.option_specs().keys()


def test_help_shows_each_option_with_its_default_and_its_description():
    shown = pydoc.render_doc(graphopt.solve, renderer=pydoc.plaintext)

    assert "max_changes: int | None = None" in shown
    assert "method: str = 'best'" in shown
    assert SolveRequest.option_specs()["no_isolation"].description in shown


@pytest.mark.parametrize("function", [graphopt.curve, graphopt.evaluate])
def test_a_keyword_that_a_function_would_ignore_is_refused(function):
    with pytest.raises(TypeError, match="unexpected keyword argument 'stability'"):
        function(graphopt.generate(facilities=3, max_size=5), stability=5)
