"""Giving a public function the keywords of its request, so that ``help()`` and notebooks show them.

Editors and type checkers read the same keywords from ``keywords.pyi``, which ``docs/generate_reference.py``
writes from the requests, with the help of ``docs/keyword_stub.py``.
"""

import datetime as dt
import inspect
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ForwardRef, TypeVar, get_type_hints

import pandas as pd

from graphopt.model.plan import Plan
from graphopt.model.risk_model import Model
from graphopt.runtime.requests import OptionSpec, Request

Function = TypeVar("Function", bound=Callable[..., Any])
FilePath = str | os.PathLike[str]

_DOCSTRING_WIDTH = 100
_NAMES = {"dt": dt, "os": os, "pd": pd, "Any": Any} | {
    each.__name__: each for each in (Iterable, Mapping, Sequence, Model, Plan)
}
_MONITORING = {
    "progress": "A function that is called with a :class:`Progress` as each step begins, advances and ends.",
    "cancel": "A :class:`CancellationToken`, with which another thread can stop the work.",
}


def type_of(spec: OptionSpec) -> Any:
    """Return the Python type that an option takes, apart from None."""
    holder = type("Holder", (), {"__annotations__": {"value": ForwardRef(spec.accepts.annotation)}})
    return get_type_hints(holder, _NAMES)["value"]


def takes_options(request: type[Request] = Request) -> Callable[[Function], Function]:
    """Show a request's options in place of a function's ``**options``, and of ``{options}`` in its docstring.

    The function's own parameters keep their places, and the descriptions that the docstring gives them.
    """
    specs = request.option_specs()

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        added = [_parameter(spec) for name, spec in specs.items() if name not in signature.parameters]
        parameters = sorted([*own, *added], key=lambda each: each.name in _MONITORING)
        vars(function).update(__signature__=signature.replace(parameters=parameters), request=request)
        function.__annotations__.pop("options", None)
        function.__annotations__ |= {each.name: each.annotation for each in added}

        docstring = inspect.cleandoc(function.__doc__ or "")
        terms = docstring.partition("{options}")[0].partition("Parameters\n---")[2].splitlines()
        described = {
            name.strip() for term in terms if term[:1].isalpha() for name in term.split(":")[0].split(",")
        }
        known = {name: spec.description for name, spec in specs.items()} | _MONITORING
        entries = [
            f"{name}\n{textwrap.indent(textwrap.fill(known[name], _DOCSTRING_WIDTH), '    ')}"
            for name in (each.name for each in parameters)
            if name in known and name not in described
        ]
        function.__doc__ = docstring.replace("{options}", "\n".join(entries))
        return function

    return decorate


def _parameter(spec: OptionSpec) -> inspect.Parameter:
    annotation = type_of(spec) if spec.default is not None else type_of(spec) | None
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(spec.keyword, kind, default=spec.default, annotation=annotation)
