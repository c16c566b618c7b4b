"""Reading a file that names some people or facilities, with one id on each line or in a column of a table."""

import os
import re

from graphopt.loaders import roles
from graphopt.loaders.cells import text
from graphopt.loaders.files import sources
from graphopt.loaders.files.contents import opened
from graphopt.loaders.names import named
from graphopt.loaders.options import LoadOptions
from graphopt.runtime import decoding
from graphopt.runtime.errors import InputError

_PLAN_COLUMN = {"person": "isolated", "facility": "closed"}
# Only these count as a heading in a file with one column. Any other first line, even "shop", is an id.
_HEADING = re.compile(r"(\w+[ _.])?ids?|person|people|facility|facilities", re.IGNORECASE)
_SEPARATED = re.compile(r"[,;\t|{]")


def read_ids(path: str | os.PathLike[str], noun: str) -> list[str]:
    """Return the ids in a file. ``noun`` is "person" or "facility".

    If the table has a column ``isolated`` or ``closed``, as an export has, only the ids for which it is true
    are returned.
    """
    found = sources.find(path, "ids")
    if len(found) != 1:
        raise InputError(f"{path} holds {len(found)} files. Give one that lists ids.")
    name, content = found[0].name, found[0].mapped()
    if decoding.encoding_of(content) and not _SEPARATED.search(listing := decoding.decoded(content, name)):
        lines = [cell for line in re.split("[\r\n]", listing) if (cell := line.strip().strip('"'))]
        return lines[1:] if lines and _HEADING.fullmatch(lines[0]) else lines

    tables = opened(path, LoadOptions(), "ids").tables
    columns = tables[0].columns if tables else []
    column = named(columns, "id") or roles.usual(columns, noun)
    if column is None:
        raise InputError(f'{path} has no column of ids. Head it "id", or write one id to a line.')
    sheet = tables[0].read()
    ids = text.ids(sheet, [column]).text()
    if flag := named(sheet.columns, _PLAN_COLUMN[noun]):
        ids = ids[text.flags(sheet, flag).fillna(False).to_numpy(bool)]
    sheet.require_no_faults()
    return ids.tolist()
