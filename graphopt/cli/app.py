"""The root command: the flags that may precede a command's name, and the first page of help."""

from typing import Annotated, Any, cast

import typer
from typer.core import TyperGroup
from typer.main import get_group

from graphopt import __version__
from graphopt.cli import terminal
from graphopt.cli.options import DatabaseFlags, HomeFolder, Uri
from graphopt.cli.parameters import standardise
from graphopt.cli.registry import COMMANDS, CONTEXT_SETTINGS, SECTIONS, LazyCommands


class RootGroup(TyperGroup):
    """The group of all commands. Its help is plain text, because importing rich would double its time."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        standardise(self, self.context_class(self, **CONTEXT_SETTINGS))
        self.commands = cast(Any, LazyCommands())

    def list_commands(self, ctx: Any) -> list[str]:
        return list(self.commands)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, args or ["--help"])

    def format_help(self, ctx: Any, formatter: Any) -> None:
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        width = max(map(len, COMMANDS))
        for heading, commands in SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in commands.items()])
        with formatter.section("Options"):
            formatter.write_dl([each.get_help_record(ctx) for each in self.get_params(ctx)])


app = typer.Typer(
    cls=RootGroup,
    add_completion=False,
    pretty_exceptions_enable=False,  # A traceback with local variables could show a password.
    context_settings=CONTEXT_SETTINGS,
)


def _show_version(asked: bool) -> None:
    if asked:
        terminal.say(f"graphopt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    uri: Uri = None,
    home: HomeFolder = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Choose facilities to close and people to isolate so that a budget removes the most infection risk.

    New here? Run: graphopt demo

    For a command's flags, run: graphopt COMMAND --help
    """
    DatabaseFlags.uri, DatabaseFlags.home = uri, home


def root_command() -> TyperGroup:
    """Return the root click command. Its ``commands`` and ``get_command`` load any command on demand."""
    return get_group(app)
