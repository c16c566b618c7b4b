"""All printing: results to standard output; progress, warnings and errors to standard error.

Users' text is never read as markup, and its control characters are shown, not obeyed.
"""

import json
import re
import shlex
import subprocess
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:  # rich is imported on first use, which keeps it out of the first page of help.
    from rich.console import Console
    from rich.text import Text

    from graphopt.presentation.table import TextTable

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WIDE = 120  # In a narrower terminal, the columns of a table move closer together.
_TEXT_WIDTH = 24  # A longer cell of text may be wrapped, to keep its table in one piece.
_PIPE_WIDTH = 10_000  # Lines that go to a file or another program are not wrapped.


class ClosedPipeError(Exception):
    """The program that reads the output has ended."""


def console(stream: TextIO) -> "Console":
    """Return a rich console for a stream, with markup switched off."""
    from rich.console import Console

    class PipedConsole(Console):
        def on_broken_pipe(self) -> None:
            raise ClosedPipeError

    width = None if stream.isatty() else _PIPE_WIDTH
    return PipedConsole(file=stream, width=width, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    """Return the text with its control characters written as escapes."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def _text(text: str, style: str = "") -> "Text":
    from rich.text import Text

    return Text(printable(text), style=style)


def say(text: str = "", style: str = "") -> None:
    """Print a line of a result, in a style of rich's such as bold or dim."""
    console(sys.stdout).print(_text(text, style))


def say_each(lines: Iterable[str]) -> None:
    """Print each line of a result."""
    for line in lines:
        say(line)


def show_lists(by_heading: Mapping[str, Iterable[str]]) -> None:
    """Print each bulleted list, after an empty line and its heading."""
    for heading, items in by_heading.items():
        say(f"\n{heading}", "bold")
        say_each(f"- {item}" for item in items)


def say_verbatim(text: str) -> None:
    """Print a line that may be copied, such as a command, without breaking it."""
    console(sys.stdout).print(_text(text), soft_wrap=True)


def note(text: str) -> None:
    """Print a remark that is not part of the result."""
    console(sys.stderr).print(_text(text, "dim"))


def warn(*warnings: str) -> None:
    """Print each warning."""
    for text in warnings:
        console(sys.stderr).print(_text("Warning: ", "yellow"), _text(text), sep="")


def show_error(text: str) -> None:
    """Print an error's message."""
    console(sys.stderr).print(_text("Error: ", "bold red"), _text(text), sep="", soft_wrap=True)


def print_json(value: Any) -> None:
    write(json.dumps(value, indent=2, allow_nan=False) + "\n")


def write(text: str, *, raw: bool = True) -> None:
    """Print data for another program. Control characters are escaped unless ``raw`` is true."""
    try:
        sys.stdout.write(text if raw else printable(text))
        sys.stdout.flush()
    except BrokenPipeError as error:
        raise ClosedPipeError from error


def argument(text: str) -> str:
    """Quote a text as one argument of a command that the user may copy."""
    return subprocess.list2cmdline([text]) if sys.platform == "win32" else shlex.quote(text)


def show_table(content: "TextTable") -> None:
    """Print a table. One that is too wide goes on below, with its first column again."""
    from rich import box
    from rich.table import Table

    output = console(sys.stdout)
    gap = 2 if output.width < _WIDE else 3
    cells = [[_text(cell.replace("\n", "\\n")) for cell in row] for row in content.rows]
    widths = [
        _least_width(heading, [row[column] for row in cells], is_number=heading in content.numeric)
        for column, heading in enumerate(content.columns)
    ]
    for part, columns in enumerate(_parts(widths, gap, output.width)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=gap == 2)
        for column in columns:
            heading = content.columns[column]
            is_number = heading in content.numeric
            width = widths[column] if is_number and output.width < _WIDE else None
            table.add_column(
                _text(heading), justify="right" if is_number else "left", overflow="fold", width=width
            )
        for row in cells:
            table.add_row(*(row[column] for column in columns))
        if part:
            output.print()
        output.print(table)


def show_next_table(content: "TextTable | None", heading: str = "") -> None:
    """Print a table, if there is one, after an empty line and any heading."""
    if content:
        say(heading and f"\n{heading}", "bold")
        show_table(content)


def _least_width(heading: str, cells: "list[Text]", *, is_number: bool) -> int:
    """Return the width that a column needs so that no word of its heading, and no number, is broken."""
    longest = max((cell.cell_len for cell in cells), default=0)
    words = max((_text(word).cell_len for word in heading.split()), default=1)
    return max(words, longest if is_number else min(longest, _TEXT_WIDTH))


def _parts(widths: list[int], gap: int, room: int) -> list[list[int]]:
    """Divide the columns into as few tables as fit, each of which begins with the first.

    >>> _parts([10, 20, 20, 20], gap=2, room=60)
    [[0, 1, 2], [0, 3]]
    """
    parts = [[0]]
    for column, width in enumerate(widths[1:], 1):
        if len(parts[-1]) > 1 and sum(widths[each] + gap for each in parts[-1]) + width > room:
            parts.append([0])
        parts[-1].append(column)
    return parts
