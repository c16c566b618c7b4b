"""A preview of a load: how each column was understood, and what the days of the people then look like."""

import contextlib
import json
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow.compute as pc

from graphopt.loaders import reading, roles, stay_samples
from graphopt.loaders.choices import FORMAT, ROLES
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.contents import opened
from graphopt.loaders.files.sheet import Sheet, Table, as_text
from graphopt.loaders.formats.log_formats import TIME_ROLES
from graphopt.loaders.names import ROLES as KNOWN_ROLES
from graphopt.loaders.options import LoadOptions, TableInput, weekday
from graphopt.loaders.stays.log import Stays
from graphopt.loaders.stays.sorting import Ints
from graphopt.model.tables import Data
from graphopt.runtime.errors import InputError
from graphopt.runtime.notebook import summary_html

_SAMPLE_ROWS = 200
_SAMPLE_VALUES = 4
_LONGEST_VALUE = 60
_TABLES_SHOWN = 10
_VISIT_ROLES = ("person", "facility", *TIME_ROLES, "category", "direction")


@dataclass(frozen=True, eq=False, repr=False)
class Preview:
    """How a source was read, as :func:`graphopt.preview` returns it. It names people.

    Attributes
    ----------
    data : Data or None
        What :func:`graphopt.read` would return, or None if the source was refused.
    error : InputError or None
        Why it was refused. Only ``tables`` and ``format`` are filled in then.
    format : str or None
        What kind of source it is, in words.
    tables : list of dict
        For each table its ``name`` and its ``columns``. Each column has a ``name``, a ``role`` that is None
        if it has none, and a few ``samples`` of its values.
    sample_people : list of dict
        A few people, each with ``id``, ``chosen_for``, ``hours_per_day`` and ``days``. A day has ``day``,
        ``hours``, ``stays`` and the number of ``more`` stays. A stay has ``facility``, ``start``, ``end`` and
        ``hours``. Its clock times are None if the source has none.
    hours_per_person : dict or None
        The ``least``, ``median``, ``mean`` and ``most`` hours a day, among the people who have a visit.
    busiest_places : list of dict
        The facilities with most hours, each with ``id``, ``name``, ``category``, ``visitors``,
        ``hours_per_day`` and its ``share`` of all hours.
    hours_by_weekday : list of dict or None
        For each ``weekday``, the total ``hours`` and the number of such ``days``. None if the days are
        unknown.

    Examples
    --------
    >>> import graphopt
    >>> import pandas as pd
    >>> log = pd.DataFrame({"person": ["ann", "bob"], "facility": ["gym", "gym"], "hours": [6, 3]})
    >>> graphopt.preview(log).hours_per_person["mean"]
    4.5
    """

    data: Data | None
    error: InputError | None
    format: str | None
    tables: list[dict[str, Any]]
    sample_people: list[dict[str, Any]] = field(default_factory=list)
    hours_per_person: dict[str, float] | None = None
    busiest_places: list[dict[str, Any]] = field(default_factory=list)
    hours_by_weekday: list[dict[str, Any]] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the preview as plain data, as ``graphopt load --preview --json`` prints it.

        Returns
        -------
        dict
            The keys of :meth:`Data.summary` if the source was read, every attribute but ``data``, and the
            ``roles`` that a column may be given. ``error`` is the message, or None.

        Examples
        --------
        >>> import graphopt
        >>> import pandas as pd
        >>> log = pd.DataFrame({"person": ["ann"], "facility": ["gym"], "hours": [6]})
        >>> graphopt.preview(log).to_dict()["tables"][0]["columns"][2]
        {'name': 'hours', 'role': 'duration', 'samples': ['6']}
        """
        own = {name: value for name, value in vars(self).items() if name != "data"}
        own |= {"error": self.error and str(self.error), "roles": [*KNOWN_ROLES, "id"]}
        return (self.data.summary() if self.data else {}) | dict(json.loads(json.dumps(own)))

    def __repr__(self) -> str:
        if self.data is None:
            return "<Preview: refused>"
        sizes = (f"{len(getattr(self.data, name))} {name}" for name in ("people", "facilities", "visits"))
        return f"<Preview: {', '.join(sizes)}>"

    def _repr_html_(self) -> str:
        columns = (column for table in self.tables for column in table["columns"])
        rows = [(column["name"], column["role"] or "no role") for column in columns]
        notes = [str(self.error)] if self.data is None else [*self.data.understood, *self.data.warnings]
        return summary_html(repr(self)[1:-1], rows, notes=notes)


@dataclass
class _WatchedLoad(LoadContext):
    """A load that keeps a few values of each column, and the stays that it averages."""

    samples: dict[Table, dict[str, list[str]]] = field(default_factory=dict)
    log: stay_samples.CreditedStays | None = None

    def has_read(self, table: Table, *sheets: Sheet) -> None:
        super().has_read(table, *sheets)
        if sheets:
            self.samples.setdefault(table, _samples(sheets[0]))

    def has_averaged(self, stays: Stays, credited: Ints) -> None:
        self.log = stay_samples.CreditedStays(stays, credited)


def preview_source(source: TableInput, options: LoadOptions) -> Preview:
    """Read a source in this process, and describe the result. See :func:`graphopt.preview`."""
    options = replace(options, cluster=None)
    job = _WatchedLoad(options.without_tables())
    contents = opened(source, job.options, "visits")
    try:
        data = reading.read_opened(source, contents, options, job)
    except InputError as error:
        for table in [] if job.samples else contents.tables[:_TABLES_SHOWN]:
            job.samples[table] = _samples_of_unread(table)
        return Preview(None, error, job.choices.made.get((FORMAT, "")), _tables(job))
    hours = stay_samples.hours_by_person(data)
    log = job.log and replace(job.log, is_one_week=_counts_weekdays(job))
    return Preview(
        data,
        None,
        job.choices.made.get((FORMAT, "")),
        _tables(job),
        stay_samples.sample_people(data, hours, log),
        stay_samples.spread_of(hours),
        stay_samples.busiest_places(data),
        stay_samples.hours_by_weekday(log) if log else None,
    )


def _tables(job: _WatchedLoad) -> list[dict[str, Any]]:
    """Describe the columns of each table that was read. The first part of a table stands for all."""
    firsts = {tuple(table.columns): table for table in reversed(job.samples)}
    described = []
    for table in [table for table in job.samples if table in firsts.values()][:_TABLES_SHOWN]:
        role_of, samples = _roles(table, job), job.samples[table]
        columns = [{"name": name, "role": role_of.get(name), "samples": samples[name]} for name in samples]
        described.append({"name": table.name, "columns": columns})
    return described


def _roles(table: Table, job: LoadContext) -> dict[str, str]:
    """Return the role of each column that got one. If the load ended before that, the names alone decide."""
    used, own = job.choices.made.get((ROLES, "")), job.column_roles.get(table.name, {})
    if used is None and not own and (FORMAT, "") not in job.choices.made:
        with contextlib.suppress(InputError):
            used = roles.assigned(table, _VISIT_ROLES, job.options)
    of_visits = {column: role for role, columns in (used or {}).items() for column in columns}
    # A list of people or places may share some names with the visits, but not all of them.
    is_list = own and table not in job.sections and not of_visits.keys() <= set(table.columns)
    return own if is_list else own | of_visits


def _counts_weekdays(job: _WatchedLoad) -> bool:
    """Return whether the days of a log with no dates are those of one week, in which Monday is day 0."""
    used = job.choices.made.get((ROLES, ""), {})
    columns = used.get("date", ())
    days = [day for samples in job.samples.values() for name in columns for day in samples.get(name, ())]
    return "weekdays" in used or (bool(days) and all(weekday(value) is not None for value in days))


def _samples(sheet: Sheet) -> dict[str, list[str]]:
    """Return the first few distinct values of each column, as they are written."""
    samples = {}
    for name, cells in sheet.columns.items():
        values = pc.utf8_trim_whitespace(as_text(cells[:_SAMPLE_ROWS])).unique().to_pylist()
        samples[name] = [value[:_LONGEST_VALUE] for value in values if value][:_SAMPLE_VALUES]
    return samples


def _samples_of_unread(table: Table) -> dict[str, list[str]]:
    try:
        return _samples(table.read())
    except InputError:
        return {name: [] for name in table.columns}
