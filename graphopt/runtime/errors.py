"""The errors that a user can do something about. Each message says what to do."""

import copy
from typing import Self

from graphopt.runtime.options import Spelling, as_keyword, options_in, spelt


class GraphoptError(Exception):
    """The base class of graphopt's errors.

    ``str(error)`` is a message for a Python programmer, in which options are spelt as keywords. The other
    attributes hold the parts of that message, and are None where they do not apply.

    Attributes
    ----------
    exit_code : int
        The status with which the command line exits.
    option : str or None
        The keyword of the first option that the message names.
    file, row, column, value : str or None
        Where a bad value was found, and the value as it was written.
    remedy : str or None
        What to do about it.
    """

    exit_code = 1

    def __init__(
        self,
        message: object = "",
        *more: object,
        file: str | None = None,
        row: str | None = None,
        column: str | None = None,
        value: str | None = None,
        remedy: str | None = None,
    ) -> None:
        self._template, self._remedy = str(message), remedy
        self.file, self.row, self.column, self.value = file, row, column, value
        super().__init__(self._worded(as_keyword), *more)

    @property
    def option(self) -> str | None:
        return next(iter(options_in(self._template)), None)

    @property
    def remedy(self) -> str | None:
        return remedy_of(self, as_keyword)

    def _worded(self, spelling: Spelling) -> str:
        return spelt(self._template, spelling)

    def _surrounded(self, before: str, after: str) -> Self:
        error = copy.copy(self)
        error._template = f"{before}{self._template}{after}"
        error.args = (error._worded(as_keyword),)
        return error


class InputError(GraphoptError, ValueError):
    """A file, a stored value, a query or an argument is wrong."""

    exit_code = 2


class DatabaseError(GraphoptError):
    """The database cannot be started or reached, or is busy."""

    exit_code = 3


class UnreachableError(GraphoptError):
    """No choice of measures reaches the target."""

    exit_code = 4


class CancelledError(GraphoptError):
    """The work was cancelled through its :class:`CancellationToken` before it had a result."""

    exit_code = 130


def worded(error: GraphoptError, spelling: Spelling) -> str:
    """Return an error's message, with the options that it names spelt for one adapter."""
    return error._worded(spelling)


def remedy_of(error: GraphoptError, spelling: Spelling) -> str | None:
    """Return what to do about an error, with the options that it names spelt for one adapter."""
    return error._remedy and spelt(error._remedy, spelling)


def template_of(error: GraphoptError) -> str:
    """Return an error's message for use inside another, with its options not yet spelt."""
    return error._template


def in_context(error: GraphoptError, before: str = "", after: str = "") -> GraphoptError:
    """Return a copy of an error, with the same class and parts, whose message has more text around it."""
    return error._surrounded(before, after)
