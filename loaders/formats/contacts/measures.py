"""Reading the tables of measures and of their members."""

from typing import Any

import pandas as pd

from graphopt.loaders import roles
from graphopt.loaders.cells import numbers, properties, text
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet, Table
from graphopt.loaders.formats.contacts.finding import ContactTables
from graphopt.loaders.names import named
from graphopt.model.contact_tables import CLOSURE, COST, FACTOR, ISOLATION, KIND_ADVICE
from graphopt.model.raw_table import RawTable
from graphopt.model.schema import plain
from graphopt.notes.contacts import EQUAL_COSTS, NO_FACTORS
from graphopt.notes.formats import EMPTY_MEASURES, MEASURE_PROPERTIES
from graphopt.runtime.errors import InputError
from graphopt.runtime.wording import listed, quoted

_KINDS = dict.fromkeys(("closure", "close", "closing"), CLOSURE)
_KINDS |= dict.fromkeys(("isolation", "isolate", "quarantine", "bubble"), ISOLATION)


def read(found: ContactTables, job: LoadContext) -> tuple[RawTable, RawTable] | None:
    """Return the measures and the members, or None if the source has neither. One alone is an error."""
    if not found.measures and not found.members:
        return None
    for given, other, lacking in (
        (found.measures, found.members, "members.csv, with the columns measure and person"),
        (found.members, found.measures, "measures.csv, with the columns id, kind, cost and factor"),
    ):
        if not other:
            raise InputError(
                f"{given[0].name} needs a {lacking}. Add that, or remove both for default measures."
            )
    measures, members = _measures(found.measures, job), _members(found.members, job)
    if len(empty := measures.frame["id"][~measures.frame["id"].isin(members.frame["measure"])]):
        job.notes.warnings.append(EMPTY_MEASURES(measures=empty))
    return measures, members


def _measures(parts: list[Table], job: LoadContext) -> RawTable:
    """Read the measures. A missing cost or factor gets its default, and other columns become properties."""
    header = parts[0].columns
    names = {
        "id": _required_column(parts[0], "measure", job, first=("id",), last=("name",)),
        "kind": _required_column(parts[0], "kind", job),
    }
    sheet = _read_sheet(parts, job)
    kind = text.labels(sheet, names["kind"]).text().map(lambda word: _KINDS.get(plain(word)))
    sheet.reject(kind.isna(), names["kind"], "is neither closure nor isolation", KIND_ADVICE)
    values: dict[str, Any] = {"id": text.ids(sheet, [names["id"]]).text(), "kind": kind}
    for number, default, assumption in ((COST, 1.0, EQUAL_COSTS), (FACTOR, 0.0, NO_FACTORS)):
        if column := roles.column_for(header, number.name, job.options):
            names[number.name] = column
            values[number.name] = numbers.numbers(sheet, column, job, number.advice, money=number is COST)
        else:
            values[number.name] = default
            job.notes.assumptions.append(assumption())
    types = job.manifest.types.get("measures", {}) if job.manifest else {}
    further = [column for column in sheet.columns if column not in names.values()]
    for column in further:
        if column != "applied" or "applied" not in types:  # In an export it is a result, not input.
            name = f"source_{column}" if column.casefold() in (*values, "applied") else column
            values[name] = properties.values(sheet, column, job, types.get(column))
    if further and len(names) < len(("id", "kind", "cost", "factor")):
        job.notes.warnings.append(MEASURE_PROPERTIES(columns=listed(map(quoted, further)), file=sheet.name))
    sheet.require_no_faults()
    _note_columns(sheet, "measures", names, job)
    return RawTable(pd.DataFrame(values), sheet.origin(names))


def _members(parts: list[Table], job: LoadContext) -> RawTable:
    names = {role: _required_column(parts[0], role, job) for role in ("measure", "person")}
    sheet = _read_sheet(parts, job)
    frame = pd.DataFrame({role: text.ids(sheet, [column]).text() for role, column in names.items()})
    sheet.require_no_faults()
    _note_columns(sheet, "their members", names, job)
    return RawTable(frame, sheet.origin(names))


def _read_sheet(parts: list[Table], job: LoadContext) -> Sheet:
    sheet = job.read(parts)
    sheet.exported = job.manifest is not None
    return sheet


def _required_column(
    table: Table, role: str, job: LoadContext, first: tuple[str, ...] = (), last: tuple[str, ...] = ()
) -> str:
    """Return the column for a role, or raise an error.

    A column that the user named is preferred, then the names ``first``, the role's usual names, and the names
    ``last``.
    """
    given = roles.given(table.columns, role, job.options)
    column = given[0] if given else named(table.columns, *first) or roles.usual(table.columns, role)
    if column := column or named(table.columns, *last):
        return column
    raise roles.missing(table, f"the {role}", f"{roles.name_it(role)}.")


def _note_columns(sheet: Sheet, what: str, names: dict[str, str], job: LoadContext) -> None:
    columns = roles.in_words({role: [column] for role, column in names.items()})
    job.notes.understood.append(f"{sheet.name} lists {what}: {columns}.")
