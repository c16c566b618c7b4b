"""Write the reference pages for the commands and for Python, and the stubs for editors, from the code.

Run ``python docs/generate_reference.py`` after changing an option or a public docstring. With ``--check`` it
writes nothing, and fails if a file is out of date.
"""

import argparse
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import click
from stubs import stubs

import graphopt
from graphopt.cli import app

ROOT = Path(__file__).parents[1]
NOTICE = "<!-- Written by docs/generate_reference.py. Edit the code, and run that script. -->"
# The sections of a numpydoc docstring that consist of terms, each with an indented description.
TERM_SECTIONS = {"Parameters", "Other Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns"}


def prose(text: str) -> str:
    """Turn reStructuredText's inline markup into Markdown, and escape what Markdown would take for markup."""
    text = re.sub(r":\w+:`~?([^`]+)`", r"`\1`", text).replace("``", "`")
    text = re.sub(r"::$", ":", text, flags=re.M)
    parts = re.split(r"(`[^`]*`|^ {4}.*$)", text, flags=re.M)
    parts[::2] = [re.sub(r"<(?=[A-Za-z/])", "&lt;", part) for part in parts[::2]]
    return "".join(parts)


def one_line(text: str) -> str:
    return prose(" ".join(text.split()))


def parameter_row(parameter: Any, context: click.Context) -> str:
    """Return the table row of one argument or flag, with the words of ``--help``."""
    name, meaning = parameter.get_help_record(context) or (parameter.human_readable_name.upper(), "")
    if parameter.param_type_name == "argument":
        name = re.sub(r" <\w+>$", "", name)
    cells = f"`{name.replace('|', '/')}`", one_line(meaning).replace("|", r"\|")
    return f"| {' | '.join(cells)} |"


def command_blocks(command: Any, context: click.Context) -> Iterator[str]:
    """Yield the Markdown blocks that describe a command and its subcommands."""
    yield f"## {context.command_path}"
    usage = re.sub(r"[{}]", "", " ".join(command.collect_usage_pieces(context)))
    yield f"```text\n{context.command_path} {usage}\n```"
    yield prose(inspect.cleandoc(command.help or "").replace("\b\n", ""))
    shown = [parameter for parameter in command.params if not getattr(parameter, "hidden", False)]
    shown.sort(key=lambda parameter: parameter.param_type_name != "argument")
    if rows := [parameter_row(parameter, context) for parameter in shown]:
        yield "\n".join(["| argument or flag | meaning |", "|---|---|", *rows])
    if hasattr(command, "list_commands"):
        for name in command.list_commands(context):
            child = command.get_command(context, name)
            if not child.hidden:
                yield from command_blocks(child, child.context_class(child, context, name))


def commands_page() -> Iterator[str]:
    yield "# Commands"
    yield NOTICE
    yield (
        "This page lists every command and flag, as `graphopt COMMAND --help` does. `optimize` is another "
        "spelling of `optimise`.\n[Output and exit codes](output.md) describes what the commands print."
    )
    root = app.root_command()
    yield from command_blocks(root, root.context_class(root, info_name="graphopt"))


def term_list(body: str) -> str:
    """Turn the ``name : type`` entries of a numpydoc section into a Markdown list."""
    items = []
    for entry in re.split(r"\n(?=\S)", body):
        term, _, description = entry.partition("\n")
        name, _, kind = term.partition(" : ")
        head = f"- `{name.strip()}`" + (f" ({one_line(kind)})" if kind else "")
        items.append(f"{head}: {one_line(description)}" if description.strip() else head)
    return "\n".join(items)


def docstring_blocks(documented: object) -> Iterator[str]:
    """Yield a numpydoc docstring as Markdown blocks."""
    summary, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(documented) or "", flags=re.M)
    yield from paragraphs(summary)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        yield f"**{title}**"
        yield from [term_list(body.strip())] if title in TERM_SECTIONS else paragraphs(body)


def paragraphs(text: str) -> Iterator[str]:
    for paragraph in text.strip().split("\n\n"):
        yield f"```pycon\n{paragraph}\n```" if paragraph.startswith(">>>") else prose(paragraph)


def signature_block(name: str, function: Any) -> str:
    """Return a function's signature without its annotations, since the docstring gives the types."""
    signature = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]
    call = f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"
    lines = textwrap.fill(call, 100, subsequent_indent="    ", break_on_hyphens=False)
    return f"```text\n{lines}\n```"


def member_blocks(owner: type) -> Iterator[str]:
    """Yield the public methods and properties that graphopt defines on a class or on its bases."""
    members: dict[str, object] = {}
    for base in reversed(owner.__mro__):
        if base.__module__.startswith("graphopt"):
            members |= {name: member for name, member in vars(base).items() if not name.startswith("_")}
    for name, member in members.items():
        if isinstance(member, property | cached_property):
            if not inspect.getdoc(member):
                continue
            yield f"### {owner.__name__}.{name}"
            yield from docstring_blocks(member)
        elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            yield f"### {owner.__name__}.{name}"
            yield signature_block(name, getattr(owner, name))
            yield from docstring_blocks(getattr(owner, name))


def python_page() -> Iterator[str]:
    yield "# Python"
    yield NOTICE
    yield (
        "This page lists every public name of the package `graphopt`: first the functions, then the classes."
        "\n[Use graphopt from Python](../how-to/use-python.md) shows how they fit together."
    )
    public = {name: getattr(graphopt, name) for name in sorted(graphopt.__all__)}
    for name, function in public.items():
        if inspect.isfunction(function):
            yield f"## {name}"
            yield signature_block(f"graphopt.{name}", function)
            yield from docstring_blocks(function)
    for name, owner in public.items():
        if inspect.isclass(owner):
            yield f"## {name}"
            yield from docstring_blocks(owner)
            yield from member_blocks(owner)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if a file is out of date")
    check = parser.parse_args().check
    texts = {
        "docs/reference/python.md": "\n\n".join(filter(None, python_page())) + "\n",
        "docs/reference/commands.md": "\n\n".join(filter(None, commands_page())) + "\n",
        **dict(stubs()),
    }
    for name, text in texts.items():
        file = ROOT / name
        if not check:
            file.write_text(text, encoding="utf-8", newline="\n")
        elif not file.exists() or file.read_text(encoding="utf-8") != text:
            sys.exit(f"{name} is out of date. Run: python docs/generate_reference.py")


if __name__ == "__main__":
    main()
