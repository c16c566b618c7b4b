"""Reading contacts, from a table with a probability for each pair or from a log of meetings."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from graphopt.loaders import roles
from graphopt.loaders.cells import numbers, placeholders, text, timestamps
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.formats.contacts.finding import ENDS, ContactTables
from graphopt.loaders.names import DAY, SECOND, named, time_unit
from graphopt.model.contact_tables import PROBABILITY
from graphopt.model.ids import CodedIds
from graphopt.model.raw_table import RawTable
from graphopt.notes import formats
from graphopt.notes.contacts import CERTAIN
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import listed, quoted

_GROUP_COLUMNS = (("group_i", "group_j"), ("ci", "cj"), ("group_a", "group_b"), ("class_i", "class_j"))
_NOBODY = ("-1", "-2")
_MOST_SECONDS = 1e11  # As seconds this is over 3,000 years, so larger times must have another unit.


@dataclass(frozen=True)
class RawContacts:
    """Contacts that have been read but not yet validated, and the number of days that they cover."""

    contacts: RawTable  # A pair may still be listed twice, or have the same person at both ends.
    groups: "pd.Series[str] | None" = None  # Each person's group, if a log gives it.
    days: int = 1


def read(found: ContactTables, job: LoadContext) -> RawContacts:
    """Read the contacts. A table that has times and no probabilities is a log of meetings."""
    sheet = job.read(found.contacts)
    if not len(sheet) and job.manifest is None:
        raise InputError(f"{sheet.name} has a header but no rows, so there are no contacts.")
    sheet.exported = job.manifest is not None
    names = dict(zip(ENDS, found.ends, strict=True))
    rows = pd.DataFrame({role: text.ids(sheet, [column]).text() for role, column in names.items()})
    free = [column for column in sheet.columns if column not in found.ends]
    probability = roles.column_for(free, "probability", job.options) or named(free, "p", "weight")
    when = roles.column_for(free, "time", job.options) or named(free, "t")
    when = when or roles.column_for(free, "date", job.options) or roles.column_for(free, "start", job.options)
    if when and not probability:
        names["time"] = when
        sheet, rows = _without_scans_of_nobody(sheet, rows, job)
        pairs, used = _read_log(sheet, rows, names, job)
    else:
        names |= {"probability": probability} if probability else {}
        pairs, used = _read_table(sheet, rows, names, job), []
    if job.manifest is None:
        people = CodedIds.of(pd.concat([pairs.contacts.frame[end] for end in ENDS]))
        job.notes.warnings += placeholders.warnings_about(people.names, "person", may_name_column=False)
    form = "a log of contacts" if "time" in names else "contacts"
    job.note_roles(sheet, {column: role for role, column in names.items()})
    columns = roles.in_words({role: [column] for role, column in names.items()})
    job.notes.understood.insert(0, f"{sheet.name} is {form}: {columns}.")
    if unused := listed(quoted(column) for column in free if column not in (*names.values(), *used)):
        job.notes.understood.append(f"Columns that are not used: {unused}.")
        if not when and not probability:
            job.notes.warnings.append(formats.NO_PROBABILITIES(file=sheet.name, columns=unused))
    return pairs


def _without_scans_of_nobody(
    sheet: Sheet, rows: pd.DataFrame, job: LoadContext
) -> tuple[Sheet, pd.DataFrame]:
    """Leave out the rows in which a sensor met -1 (nobody) or -2 (a device outside the study)."""
    is_code = rows["person_b"].isin(_NOBODY) & (not rows["person_a"].isin(_NOBODY).any())
    if not is_code.any() or is_code.all():
        return sheet, rows
    keep = ~is_code.to_numpy() | sheet.bad_rows()
    job.notes.skip('scans that met nobody ("-1") or an outside device ("-2")', int(np.sum(~keep)))
    return sheet.filtered(keep), rows[keep].reset_index(drop=True)


def _read_table(sheet: Sheet, rows: pd.DataFrame, names: dict[str, str], job: LoadContext) -> RawContacts:
    """Read a table with a row for each pair. Without a column of probabilities, each is 1."""
    if column := names.get("probability"):
        rows["probability"] = values = numbers.numbers(sheet, column, job, PROBABILITY.advice)
        sheet.reject(np.isnan(values), column, "is empty or not a number", PROBABILITY.advice)
        sheet.reject(values < 0, column, "is negative", PROBABILITY.advice)
        sheet.reject(values > 1, column, "is above 1", PROBABILITY.advice)
    else:
        rows["probability"] = 1.0
        job.notes.assumptions.append(CERTAIN())
    good = job.good_rows(sheet)
    return RawContacts(RawTable(rows[good].reset_index(drop=True), sheet.origin(names, good)))


def _read_log(
    sheet: Sheet, rows: pd.DataFrame, names: dict[str, str], job: LoadContext
) -> tuple[RawContacts, list[str]]:
    """Reduce a log of meetings to contacts. Return them, and the columns of groups that were used.

    A pair's probability is the share of the observed days on which it met.
    """
    day = _day_numbers(sheet, names["time"], job)
    good = job.good_rows(sheet)
    a, b = rows["person_a"], rows["person_b"]
    met = pd.DataFrame({"person_a": a.where(a < b, b), "person_b": b.where(a < b, a), "day": day})[good]
    days = observed = int(met["day"].nunique())
    if job.options.days is not None:
        job.used_options.add("days")
        days = job.options.days
        if days < observed:
            raise InputError(f"{option('days')} is {days}, but {sheet.name} has contacts on {observed} days.")
    basis = "given" if job.options.days else "observed"
    job.notes.assumptions.append(formats.SHARE_OF_DAYS(days=days, basis=basis))
    pair = met.drop_duplicates().reset_index(names="row").groupby(["person_a", "person_b"])["row"]
    contacts = pair.agg(["min", "size"]).sort_values("min").reset_index()
    contacts["probability"] = contacts.pop("size") / days
    first = np.zeros(len(sheet), dtype=bool)
    first[contacts.pop("min")] = True
    contacts[["person_a", "person_b"]] = rows[first].reset_index(drop=True)  # In the first row's order.

    found = ([named(sheet.columns, name) for name in pair] for pair in _GROUP_COLUMNS)
    columns = next(([one, other] for one, other in found if one and other), [])
    groups = _read_groups(sheet, rows, columns, good, job) if columns else None
    return RawContacts(RawTable(contacts, sheet.origin(names, first)), groups, days), columns


def _day_numbers(sheet: Sheet, column: str, job: LoadContext) -> npt.NDArray[np.float64]:
    """Return the day of each row. Days begin at midnight on the log's clock, or at multiples of 24 hours."""
    advice = "Give seconds, or a date with or without its time."
    if timestamps.looks_like_moments(sheet.columns[column]):
        times = timestamps.moments(sheet.columns[column], job.options.date_format)
        # Either order of day and month puts the same rows on one day.
        values = times.days(timestamps.orders([times], job.options.date_format)[0])
    else:
        unit = job.options.time_unit or time_unit(sheet.heading(column))
        job.used_options.add("time_unit")
        values = numbers.numbers(sheet, column, job, advice)
        if unit is None and (named([column], "date") or (values > _MOST_SECONDS).all()):
            raise InputError(
                f"{sheet.cell(0, column)} does not look like seconds. "
                f"Give its unit: {option('time_unit', 'ms')} or days."
            )
        if unit is None:
            job.notes.assumptions.append(formats.SECONDS(column=column))
        values = values * (unit or SECOND) / DAY
    sheet.reject(np.isnan(values), column, "is not a day or a time on one", advice)
    return np.floor(values)


def _read_groups(
    sheet: Sheet, rows: pd.DataFrame, columns: list[str], good: npt.NDArray[np.bool_], job: LoadContext
) -> "pd.Series[str]":
    """Return each person's group, by id. If the log gives a person several groups, the first counts."""
    sides = [
        pd.DataFrame({"id": rows[end], "group": text.texts(sheet, column)})[good]
        for end, column in zip(ENDS, columns, strict=True)
    ]
    seen = pd.concat(sides).dropna().sort_index(kind="stable").drop_duplicates()
    if len(moved := seen["id"][seen["id"].duplicated()].unique()):
        job.notes.warnings.append(formats.SEVERAL_GROUPS(file=sheet.name, people=moved))
    return seen.drop_duplicates("id").set_index("id")["group"]
