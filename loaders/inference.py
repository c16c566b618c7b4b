"""The formats that are inferred from a table's content, such as its decimal mark or its order of dates.

Each inference has a :class:`Rule`, which turns a small summary of the rows, the evidence, into a value. A
reader asks for the value through :meth:`Formats.infer`. The :class:`Formats` of a table are therefore a
complete record of how it was read. The record can be given to another reading, which then uses those
values and does not infer its own.

>>> HAS_SECONDS = if_any("has seconds")
>>> formats = Formats()
>>> formats.infer(HAS_SECONDS, "start", evidence=True)
True
>>> Formats(given=formats.values()).infer(HAS_SECONDS, "start", evidence=False)
True

To infer something new, declare a rule beside the code that needs it. Code that reads a log must follow two
conventions, so that any subset of the rows is read as it would be in the whole table:

- Whatever depends on more than one row is inferred through a rule, or from ``Sheet.top``.
- Whether a rule is applied depends only on the options and on values that were inferred before it.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

Evidence = TypeVar("Evidence")
Value = TypeVar("Value")

# The subject of an inference, which is usually a column or a file, and the name of its rule.
Key = tuple[str, str]


@dataclass(frozen=True)
class Rule(Generic[Evidence, Value]):
    """How one property of a table is inferred. The functions must be pure and picklable."""

    name: str
    combine: Callable[[Evidence, Evidence], Evidence]  # The evidence of some rows and of those below them.
    decide: Callable[[Evidence], Value]


@dataclass(frozen=True)
class Inference:
    """One application of a rule: the evidence in the rows that were read, and the value that was used."""

    rule: Rule[Any, Any]
    evidence: Any
    value: Any


@dataclass
class Formats:
    """The values that were given for a table in advance, and the inferences made so far, in order."""

    given: Mapping[Key, Any] = field(default_factory=dict)
    inferences: dict[Key, Inference] = field(default_factory=dict)

    def infer(self, rule: Rule[Evidence, Value], subject: str, evidence: Evidence) -> Value:
        """Return the given value of a rule, or else the value that the evidence supports, and record it."""
        key = (subject, rule.name)
        value: Value = self.given[key] if key in self.given else rule.decide(evidence)
        self.inferences[key] = Inference(rule, evidence, value)
        return value

    def values(self) -> dict[Key, Any]:
        """Return the values that were used, in a form that another reading can be given."""
        return {key: inference.value for key, inference in self.inferences.items()}


def if_any(name: str) -> Rule[bool, bool]:
    """Return a rule that holds if any row shows it. The evidence is whether one does."""
    return Rule(name, operator.or_, bool)


def if_all(name: str) -> Rule[bool, bool]:
    """Return a rule that holds if every row shows it. The evidence is whether all do."""
    return Rule(name, operator.and_, bool)


def by_majority(name: str) -> Rule[int, bool]:
    """Return a rule that is decided by a vote. The evidence is the votes in favour minus those against."""
    return Rule(name, operator.add, partial(operator.lt, 0))


def first_found(name: str) -> Rule[Any, Any]:
    """Return a rule whose value is the first example in the rows. The evidence is that example, or None."""
    return Rule(name, _earlier, _unchanged)


def _earlier(above: Value | None, below: Value | None) -> Value | None:
    return below if above is None else above


def _unchanged(example: Value) -> Value:
    return example
