"""An experiment's two files. Earlier ones of graphopt's own may be overwritten, and no others unasked."""

import io
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from graphopt.experiments.design import Design
from graphopt.runtime import user_files
from graphopt.runtime.errors import InputError

_SOFTWARE = "graphopt experiment"


def prepare(folder: Path, designs: dict[str, Design], *, replace: bool) -> None:
    """Make the folder, and find out before the runs whether their files can be written."""
    with user_files.failures(folder, "written"):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Give a folder for the pictures and tables.")
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise InputError(f"{folder} cannot be written: Permission denied.")
    for name, design in designs.items():
        for path, mark in zip(_paths(folder, name), (",".join(design.columns), _SOFTWARE), strict=True):
            user_files.check_overwrite(path, "an experiment", re.escape(mark.encode()), replace=replace)


def write(
    folder: Path, name: str, table: pd.DataFrame, save_png: Callable[[BinaryIO, str], None]
) -> list[Path]:
    """Write each file whole or not at all. ``save_png`` is given a file, and the software to name in it."""
    picture = io.BytesIO()
    save_png(picture, _SOFTWARE)
    rows = table.to_csv(index=False, float_format="%.8g", lineterminator="\n").encode()
    for path, content in zip(paths := _paths(folder, name), (rows, picture.getvalue()), strict=True):
        with user_files.drafted(path, private=False) as draft:
            draft.write_bytes(content)
    return paths


def _paths(folder: Path, name: str) -> list[Path]:
    return [folder / f"{name}.csv", folder / f"{name}.png"]
