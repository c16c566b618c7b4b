"""Giving a public function the keywords of its request, so that ``help()`` and notebooks show them.

Editors and type checkers read the same keywords from the ``.pyi`` file beside its module, which
``docs/generate_reference.py`` writes.
"""

import datetime as dt
import functools
import inspect
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ForwardRef, TypeVar, cast, get_type_hints

import pandas as pd

from graphopt.model.plan import Plan
from graphopt.model.risk_model import Model
from graphopt.runtime.cancellation import CancellationToken
from graphopt.runtime.option_types import OptionType
from graphopt.runtime.progress import ProgressCallback, monitored
from graphopt.runtime.requests import OptionSpec, Request, option_field

Function = TypeVar("Function", bound=Callable[..., Any])
FilePath = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Monitoring(Request):
    """The options that every long operation has in Python."""

    progress: ProgressCallback | None = option_field(
        None,
        OptionType("ProgressCallback"),
        "A function that is called with a :class:`Progress` as each step begins, advances and ends.",
    )
    cancel: CancellationToken | None = option_field(
        None,
        OptionType("CancellationToken"),
        "A :class:`CancellationToken`, with which another thread can stop the work.",
    )


_DOCSTRING_WIDTH = 100
_NAMES = {"dt": dt, "os": os, "pd": pd, "Any": Any, "ProgressCallback": ProgressCallback} | {
    each.__name__: each for each in (Iterable, Mapping, Sequence, Model, Plan, CancellationToken)
}
_MONITORING = Monitoring.option_specs()


def type_of(spec: OptionSpec) -> Any:
    """Return the Python type that an option takes, apart from None."""
    holder = type("Holder", (), {"__annotations__": {"value": ForwardRef(spec.accepts.annotation)}})
    return get_type_hints(holder, _NAMES)["value"]


def operation(request: type[Request] = Request) -> Callable[[Function], Function]:
    """Make a function a public operation, which takes a request's options, ``progress`` and ``cancel``.

    They stand in its signature in place of ``**options``, and in its docstring in place of ``{options}``. The
    function's own parameters keep their places, and the descriptions that the docstring gives them. It
    receives the request's options only, with the callback and the token already in force.
    """
    specs = request.option_specs() | _MONITORING

    def decorate(function: Function) -> Function:
        declared = inspect.signature(function)
        own = [each for each in declared.parameters.values() if each.kind != each.VAR_KEYWORD]
        added = [_parameter(spec) for name, spec in specs.items() if name not in declared.parameters]
        signature = declared.replace(parameters=[*own, *added])

        @functools.wraps(function)
        def run(*arguments: Any, progress: Any = None, cancel: Any = None, **options: Any) -> Any:
            if unknown := [name for name in options if name not in signature.parameters]:
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {unknown[0]!r}")
            with monitored(progress, cancel):
                return function(*arguments, **options)

        vars(run).update(__signature__=signature, request=request)
        run.__annotations__ = {each.name: each.annotation for each in own + added if each.name != "self"}
        run.__annotations__["return"] = signature.return_annotation
        run.__doc__ = _with_options(
            inspect.cleandoc(function.__doc__ or ""),
            [specs[name] for name in signature.parameters if name in specs],
        )
        return cast(Function, run)

    return decorate


def _with_options(docstring: str, specs: Iterable[OptionSpec]) -> str:
    terms = docstring.partition("{options}")[0].partition("Parameters\n---")[2].splitlines()
    described = {
        name.strip() for term in terms if term[:1].isalpha() for name in term.split(":")[0].split(",")
    }
    entries = (
        f"{spec.keyword}\n{textwrap.indent(textwrap.fill(spec.description, _DOCSTRING_WIDTH), '    ')}"
        for spec in specs
        if spec.keyword not in described
    )
    return docstring.replace("{options}", "\n".join(entries))


def _parameter(spec: OptionSpec) -> inspect.Parameter:
    annotation = type_of(spec) if spec.default is not None else type_of(spec) | None
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(spec.keyword, kind, default=spec.default, annotation=annotation)
