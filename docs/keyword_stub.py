"""The text of ``graphopt/api/keywords.pyi``, from which editors learn the public functions' keywords."""

import inspect
import textwrap
from collections.abc import Iterator

import graphopt
from graphopt.api.signatures import Monitoring
from graphopt.runtime.requests import Request

HEADER = """\
# Written by docs/generate_reference.py. Edit the requests, and run that script.
# fmt: off
# ruff: noqa: E501
import datetime as dt
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

import pandas as pd

from graphopt.model.plan import Plan
from graphopt.model.risk_model import Model
from graphopt.runtime.cancellation import CancellationToken
from graphopt.runtime.progress import ProgressCallback
"""


def stub() -> str:
    """Return a TypedDict for each request that a public function takes, and for each part of one."""
    public = [getattr(graphopt, name) for name in sorted(graphopt.__all__)]
    members = filter(inspect.isfunction, (*public, *vars(graphopt.Database).values()))
    functions = [each for each in members if hasattr(each, "request")]
    # A function declares these itself, so that they can be given by position.
    declared: dict[type[Request], set[str]] = {}
    for function in functions:
        parameters = inspect.signature(function).parameters.values()
        positional = {each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD}
        declared.setdefault(function.request, set()).update(positional)
    requests = dict.fromkeys(part for request in (Monitoring, *declared) for part in with_parts(request))
    return "\n".join([HEADER, *(typed_dict(each, declared.get(each, set())) for each in requests)])


def parts_of(request: type[Request]) -> list[type[Request]]:
    """Return the request from which this one inherits, and the groups that it adds."""
    (base,) = request.__bases__
    groups = [group for group in request.groups() if group not in base.groups()]
    return groups if base is Request else [base, *groups]


def with_parts(request: type[Request]) -> Iterator[type[Request]]:
    if request is not Request:
        for part in parts_of(request):
            yield from with_parts(part)
        yield request


def typed_dict(request: type[Request], declared: set[str]) -> str:
    parts = parts_of(request)
    inherited = {keyword for part in parts for keyword in part.option_specs()}
    lines = [
        f"{keyword}: {spec.accepts.annotation} | None"
        for keyword, spec in request.option_specs().items()
        if keyword not in inherited | declared
    ]
    bases = ", ".join(part.__name__ for part in parts) or (
        "TypedDict" if request is Monitoring else "Monitoring"
    )
    body = textwrap.indent("\n".join(lines) or "...", "    ")
    return f"class {request.__name__}({bases}, total=False):\n{body}\n"
