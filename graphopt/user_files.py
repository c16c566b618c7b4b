"""Files that the user names: written whole or not at all, with failures in plain words."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphopt.errors import InputError


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A file to write beside ``path``. It takes that one's place if the block ends well."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    with failures(path, "written"):
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def failures(path: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be {verb}: {error.strerror or error}.") from error
