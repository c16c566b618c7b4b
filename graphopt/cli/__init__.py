"""The command line. Its modules import the heavy packages inside their functions, so that help is quick."""

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from graphopt import progress
from graphopt.cli import terminal
from graphopt.cli.app import app
from graphopt.errors import GraphoptError

_CLOSED_PIPE = 0  # Whoever reads the output, such as head, has all that they want.


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # A name that the terminal cannot show is no failure.
    display = progress.display.set(terminal.ProgressDisplay())
    try:
        app(arguments, prog_name="graphopt")
    except GraphoptError as error:
        terminal.complain(str(error))
        sys.exit(error.exit_code)
    except terminal.ClosedPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it once more.
        sys.exit(_CLOSED_PIPE)
    finally:
        progress.display.reset(display)
    sys.exit(0)
