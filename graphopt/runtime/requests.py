"""Declaring an operation's options once, for every adapter.

Each operation has a *request*: a frozen dataclass that checks itself, so that a mistake is found before any
data is read. A field made with :func:`option_field` is an option. It gives the Python keyword, the flag, the
field of the HTTP body and the page's control. A field made with :func:`option_group` holds another request,
whose options count as this one's own.

>>> from dataclasses import dataclass
>>> from graphopt.runtime.option_types import TEXT
>>> @dataclass(frozen=True, kw_only=True)
... class Greeting(Request):
...     name: str = option_field("world", TEXT, "Whom to greet.", parse=str.title)
>>> Greeting.from_keywords(name="ann"), Greeting.from_keywords()
(Greeting(name='Ann'), Greeting(name='World'))
>>> Greeting.from_keywords(name="ann").to_record(), Greeting.from_keywords().to_record()
({'name': 'Ann'}, {})
"""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self

from graphopt.runtime.errors import InputError
from graphopt.runtime.option_types import BadValueError, Control, OptionType, Prominence, Published
from graphopt.runtime.options import option
from graphopt.runtime.wording import quoted

_OPTION, _GROUP = "option", "group"
_TUCKED_AWAY = Control(Prominence.RARE)


@dataclasses.dataclass(frozen=True, kw_only=True)
class OptionSpec:
    """All that an adapter needs to know of one option."""

    default: Any  # As a user would give it. It is parsed like any value, unless it is None.
    accepts: OptionType
    description: str
    keyword: str = ""
    label: str = ""  # The page's name for the option. By default it is made from the keyword.
    section: str | None = None  # A heading in --help and on the page.
    page: Control = _TUCKED_AWAY
    # The values that the view-only token may give. With None, that token can neither give nor see the option.
    view_only: tuple[Any, ...] | Published | None = None
    # It names a file or a cluster on the caller's side, so it is not taken over HTTP, or stored with a plan.
    local: bool = False

    def parsed(self, given: Any) -> Any:
        value = self.default if given is None else given
        try:
            return value if value is None or self.accepts.parse is None else self.accepts.parse(value)
        except BadValueError as error:
            message = f"{option(self.keyword)} is {quoted(value)}. {error}"
            raise InputError(message, value=str(value), remedy=str(error)) from None


def option_field(
    default: Any,
    accepts: OptionType,
    description: str,
    *,
    label: str = "",
    section: str | None = None,
    page: Control = _TUCKED_AWAY,
    view_only: tuple[Any, ...] | Published | None = None,
    local: bool = False,
    **changes: Any,
) -> Any:
    """Declare a field of a request as an option. ``changes`` replace attributes of its type."""
    spec = OptionSpec(
        default=default,
        accepts=dataclasses.replace(accepts, **changes),
        description=description,
        label=label,
        section=section,
        page=page,
        view_only=view_only,
        local=local,
    )
    return dataclasses.field(default_factory=lambda: spec.parsed(None), metadata={_OPTION: spec})


def option_group(group: type["Request"]) -> Any:
    """Declare a field that holds another request, whose options are given beside this one's own."""
    return dataclasses.field(default_factory=group, metadata={_GROUP: group})


@dataclasses.dataclass(frozen=True, kw_only=True)
class Request:
    """The base class of requests. A subclass checks how its options fit together in ``__post_init__``."""

    section: ClassVar[str | None] = None  # That of its own options, unless they name another.

    # The keywords that the user gave, those of groups included. The other options have their defaults.
    keywords: tuple[str, ...] = dataclasses.field(default=(), compare=False, repr=False)

    @classmethod
    def option_specs(cls) -> dict[str, OptionSpec]:
        """Return every option by its keyword, those of groups included."""
        specs: dict[str, OptionSpec] = {}
        for field in dataclasses.fields(cls):
            if _GROUP in field.metadata:
                specs |= field.metadata[_GROUP].option_specs()
            elif spec := field.metadata.get(_OPTION):
                label = spec.label or field.name.replace("_", " ").capitalize()
                section = spec.section or cls.section
                specs[field.name] = dataclasses.replace(
                    spec, keyword=field.name, label=label, section=section
                )
        return specs

    @classmethod
    def groups(cls) -> list[type["Request"]]:
        """Return the requests that this one holds."""
        return [field.metadata[_GROUP] for field in dataclasses.fields(cls) if _GROUP in field.metadata]

    @classmethod
    def from_keywords(cls, **given: Any) -> Self:
        """Build the request from options as a user gives them. An unknown keyword is a TypeError."""
        if unknown := sorted(given.keys() - cls.option_specs().keys()):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        return cls.from_arguments(given)

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Build the request from those of the arguments that are its options. None counts as not given."""
        specs, values = cls.option_specs(), {}
        for field in dataclasses.fields(cls):
            if _GROUP in field.metadata:
                values[field.name] = field.metadata[_GROUP].from_arguments(arguments)
            elif _OPTION in field.metadata:
                values[field.name] = specs[field.name].parsed(arguments.get(field.name))
        return cls(**values, keywords=tuple(name for name in specs if arguments.get(name) is not None))

    @property
    def changed(self) -> dict[str, Any]:
        """The options whose values are not their defaults."""
        specs = self.option_specs()
        return {name: value for name, value in self._options() if value != specs[name].parsed(None)}

    def to_record(self) -> dict[str, Any]:
        """Return the keywords that repeat this request, in JSON's types, with the content of its files."""
        specs, values = self.option_specs(), dict(self._options())
        record = {}
        for spec in (specs[name] for name in self.keywords if not specs[name].local):
            value = values[spec.keyword]
            record[spec.keyword] = spec.accepts.record(value) if spec.accepts.record else value
        return dict(json.loads(json.dumps(record)))

    def _options(self) -> Iterator[tuple[str, Any]]:
        for field in dataclasses.fields(self):
            if _GROUP in field.metadata:
                yield from getattr(self, field.name)._options()
            elif _OPTION in field.metadata:
                yield field.name, getattr(self, field.name)
