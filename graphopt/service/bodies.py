"""The typed bodies of requests, generated from the signatures of the public functions.

A field is a Python keyword, with those of its types that JSON can express. Where Python takes a path, the
field takes no text, apart from the names of what graphopt ships: it takes an upload, or the content itself.
"""

import collections.abc
import inspect
import operator
import os
import re
import types
import typing
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pandas as pd
import pydantic
from pydantic import ConfigDict, Field, ValidationError

from graphopt.model.plan import Plan
from graphopt.model.risk_model import Model
from graphopt.planning import disease_files
from graphopt.runtime.options import option
from graphopt.runtime.wording import alternatives, listed, quoted, suggestion
from graphopt.service.problems import RefusedError

Number = Annotated[float, Field(allow_inf_nan=False)]
Rows = list[dict[str, Any]]

UNSAVED = "The id of a job that made a plan may stand for the name."

_NOT_OVER_HTTP = ("self", "progress", "cancel")
_ON_THE_SERVER = ("cluster", "write_model", "rejects", "save_recipe", "path", "folder", "uri", "home")
_SHIPPED = {"disease": (*disease_files.SHIPPED, disease_files.DEFAULT), "interventions": ("example",)}
# The loaders spell these as texts, so that the command line's help need not import pandas.
_LAZY_TYPES = {"os": os, "pd": pd, "TableInput": str | os.PathLike[str] | pd.DataFrame}
_WORDS = {"string": "a text", "number": "a number", "integer": "a whole number", "boolean": "true or false"}


class Body(pydantic.BaseModel):
    """The base of all bodies. It converts no value, takes no unknown field, and words its own errors."""

    model_config = ConfigDict(extra="forbid", strict=True, protected_namespaces=())

    @pydantic.model_validator(mode="wrap")
    @classmethod
    def _explained(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        try:
            return validate(given)
        except ValidationError as error:
            raise _refusal(cls, given, error.errors()[0]) from None

    def given(self) -> dict[str, Any]:
        """Return the fields that were given. One that is null counts as absent."""
        return {name: value for name, value in self if name in self.model_fields_set and value is not None}


class UploadedFile(pydantic.BaseModel):
    """An upload, or one of its files."""

    model_config = ConfigDict(extra="forbid", strict=True)
    upload: str = Field(description="The id that POST /uploads gave.")
    file: str | None = Field(None, description="One of the upload's files. By default all are meant.")


class ModelParts(pydantic.BaseModel):
    """A named risk model, with some of its parts changed."""

    model_config = ConfigDict(extra="forbid", strict=True, protected_namespaces=())
    model: Literal["realistic", "paper"] = "realistic"
    self_exposure: bool | None = None
    isolate_at_home: bool | None = None
    mixing: Number | str | None = None


def body_of(name: str, *functions: Callable[..., Any], omit: Collection[str] = (), **more: Any) -> type[Body]:
    """Return the body whose fields are the functions' keywords. ``more`` adds fields, in pydantic's form."""
    fields = {keyword: field for function in functions for keyword, field in _fields_of(function).items()}
    kept = {keyword: field for keyword, field in fields.items() if keyword not in omit}
    return pydantic.create_model(name, __base__=Body, **(kept | more))


def _fields_of(function: Callable[..., Any]) -> dict[str, Any]:
    hints = typing.get_type_hints(function, localns=_LAZY_TYPES)
    descriptions = _parameters_in(inspect.getdoc(function) or "")
    fields: dict[str, Any] = {}
    for keyword, parameter in inspect.signature(function).parameters.items():
        if keyword in (*_NOT_OVER_HTTP, *_ON_THE_SERVER) or parameter.kind == parameter.VAR_KEYWORD:
            continue
        description = descriptions.get(keyword, "") + (f" {UNSAVED}" if keyword in ("plan", "like") else "")
        kind = reduce(operator.or_, _json_types(hints[keyword], keyword))
        if parameter.default is parameter.empty:
            fields[keyword] = (kind, Field(description=description))
        else:
            default = parameter.default if type(parameter.default) in (bool, int, float, str) else None
            fields[keyword] = (kind | None, Field(default, description=description))
    return fields


def _parameters_in(docstring: str) -> dict[str, str]:
    """Return the description of each parameter in a numpydoc docstring."""
    entries = re.findall(r"^(\w[\w, ]*?)(?: : .*)?\n((?:    .*\n)+)", docstring, re.MULTILINE)
    return {name: " ".join(text.split()) for names, text in reversed(entries) for name in names.split(", ")}


def _json_types(hint: Any, keyword: str = "") -> Iterator[Any]:
    """Yield the types in which JSON can give a value of a Python type."""
    members = typing.get_args(hint) if typing.get_origin(hint) in (typing.Union, types.UnionType) else (hint,)
    takes_path = any((typing.get_origin(each) or each) in (os.PathLike, Path) for each in members)
    if takes_path:
        yield UploadedFile
        if names := _SHIPPED.get(keyword):
            yield Literal[names]
    for member in members:
        origin, arguments = typing.get_origin(member), typing.get_args(member)
        if member in (bool, int, Any) or (member is str and not takes_path):
            yield member
        elif member is float:
            yield Number
        elif member is Model:
            yield ModelParts
        elif member is Plan:
            yield str
        elif member is pd.DataFrame:
            yield Rows
        elif origin is collections.abc.Mapping:
            yield dict[str, _one_type(arguments[1])]  # type: ignore[misc]
        elif origin is tuple:
            yield Annotated[list[Number], Field(min_length=2, max_length=2)]
        elif origin in (collections.abc.Iterable, collections.abc.Sequence):
            yield list[_one_type(arguments[0])]  # type: ignore[misc]


def _one_type(hint: Any) -> Any:
    return reduce(operator.or_, _json_types(hint))


def _refusal(body: type[Body], given: Any, error: Mapping[str, Any]) -> RefusedError:
    """Word the first fault that pydantic found."""
    if not (error["loc"] and isinstance(given, dict)):
        remedy = "Send one, with the header Content-Type: application/json."
        return RefusedError("invalid", "The body is not a JSON object.", remedy, field="body")
    name = str(error["loc"][0])
    if name in _ON_THE_SERVER and name not in body.model_fields:
        fault = "A request may not name a file on the server, a cluster or an address."
        remedy = f"Leave out {option(name)}, or use the command line."
    elif name not in body.model_fields:
        fault = f"There is no field {quoted(name)}."
        known = f"The fields are: {listed(body.model_fields, 99) or 'none'}."
        remedy = suggestion(name, body.model_fields).strip() or known
    else:
        value = quoted(given[name]) if name in given else "missing"
        schema = body.model_json_schema()["properties"][name]
        fault = f"{option(name)} is {value}."
        remedy = (
            f"Give {alternatives(dict.fromkeys(_forms(schema)))}. {schema.get('description', '')}".strip()
        )
    return RefusedError("invalid", fault, remedy, field=name)


def _forms(schema: Mapping[str, Any]) -> Iterator[str]:
    """Yield, in words, each form that a JSON schema allows."""
    for form in schema.get("anyOf", [schema]):
        if "enum" in form or "const" in form:
            yield from map(quoted, form.get("enum") or [form["const"]])
        elif form.get("$ref", "").endswith(UploadedFile.__name__):
            yield 'an upload as {"upload": ID}'
        elif form.get("$ref", "").endswith(ModelParts.__name__):
            yield f"an object with some of the keys {listed(ModelParts.model_fields)}"
        elif form.get("type") == "array":
            yield f"a list in which each item is {alternatives(_forms(form['items']))}"
        elif form.get("type") != "null":
            yield _WORDS.get(form.get("type", ""), "an object")
