"""Working out what an update makes of the stored tables. Nothing here touches a file or a database.

A *source* replaces the visits, gives the values that it has, and has the defaults derived again. A table that
comes alone, and a line list, change only the cells that they name.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from graphopt.model import co_presence, provenance
from graphopt.model.categories import fill_by_category
from graphopt.model.defaults import (
    FROM_CASES,
    HOURS_UNIT,
    derived_cells,
    fill_defaults,
    in_categories,
    is_prevalence_chosen,
    with_chosen_prevalence,
)
from graphopt.model.node_revision import NodeRevision, differ
from graphopt.model.notes import LoadNotes
from graphopt.model.problem import Flags
from graphopt.model.provenance import DEFAULT_SENTENCES, TableRecords
from graphopt.model.raw_table import RawTable
from graphopt.model.schema import (
    CO_PRESENCE,
    CO_PRESENCE_ALWAYS,
    FACILITIES,
    KNOWN_CASE,
    PASS_THROUGH,
    PEOPLE,
    PREVALENCE,
    RESIDENCES,
    SAMPLE_SHARE,
    NodeTable,
)
from graphopt.model.tables import OWN_UNIT, Data, checked, positions
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import counted, listed, quoted

LEAST_SHARED = 0.05  # Of the ids of a file, or of the stored ids if those are fewer.

_TABLES = (PEOPLE, FACILITIES)
_COSTS = ((PEOPLE, "isolation_cost"), (FACILITIES, "closure_cost"))
_PROBABILITY = "infection_probability"
_NOBODY_KNOWN = "With equal probabilities"
_OF_DEFAULTS = re.compile(
    "|".join(
        [rf"^Where \w+ is empty|^{_NOBODY_KNOWN}", *(each.pattern for each in DEFAULT_SENTENCES.values())]
    )
)
_OF_CASES = re.compile(r"^Day 0 is|^A case ")
_SAMPLED = "--sample-share"


@dataclass(frozen=True)
class LineList:
    """Known cases, as far as an update needs to know them."""

    name: str
    ids: Sequence[str]  # Every id that it may name.
    rows: int
    mark: Callable[[pd.DataFrame], pd.DataFrame]  # Returns the people with the cases marked.


@dataclass(frozen=True)
class Update:
    """All that has been read for one update."""

    name: str  # The names of its files.
    source: Data | None = None  # In standard form.
    lists: dict[NodeTable, RawTable] = field(default_factory=dict)
    by_category: Sequence[RawTable] = ()
    cases: LineList | None = None
    prevalence: float | None = None
    notes: LoadNotes = field(default_factory=LoadNotes)

    @property
    def needs_records(self) -> bool:
        """Whether the outcome depends on which stored values are defaults."""
        return bool(self.source or self.lists or self.by_category) or self.prevalence is not None

    def frames(self, table: NodeTable) -> list[tuple[str, pd.DataFrame]]:
        """Return each table of such nodes that it has, with the name of its file."""
        of_source = [(self.source.source, getattr(self.source, table.name))] if self.source else []
        listing = self.lists.get(table)
        return of_source + ([(listing.origin.name, listing.frame)] if listing else [])


@dataclass(frozen=True)
class Updated:
    """The tables after an update, in standard form, and how each table of nodes got there."""

    data: Data
    nodes: dict[NodeTable, NodeRevision]
    notes: LoadNotes


def updated(
    stored: Data,
    records: dict[NodeTable, TableRecords],
    update: Update,
    *,
    own_visits: Flags | None = None,
    force: bool = False,
) -> Updated:
    """Apply an update to tables in standard form.

    ``own_visits`` flags the stored visits that stay unless the source has the same pair. ``force`` allows a
    file that shares almost no id with the stored tables.
    """
    notes = LoadNotes()
    nodes = {table: _extended(table, stored, records[table], update, notes, force=force) for table in _TABLES}
    data = stored
    if update.source:
        data = _take_source(stored, update.source, nodes, own_visits, notes)
    _take_tables(update, nodes)
    if update.cases:
        _take_cases(update.cases, nodes[PEOPLE], notes, force=force)
    notes.absorb(update.notes)

    if update.source:
        data = _derive_again(data, update.source, nodes, _prevalence(stored, update, nodes[PEOPLE]))
    elif update.needs_records:
        data = _fill_gaps(data, update, nodes, notes)
    data = replace(data, people=nodes[PEOPLE].frame, facilities=nodes[FACILITIES].frame)
    data = replace(data, assumptions=_true_assumptions(stored, data, update, notes), _defaults={})
    if update.cases and not update.source and update.prevalence is None:
        _warn_of_imagined_cases(data, notes)
    return Updated(checked(data) if update.needs_records else data, nodes, notes)


def _extended(
    table: NodeTable, stored: Data, records: TableRecords, update: Update, notes: LoadNotes, *, force: bool
) -> NodeRevision:
    """Return the stored nodes, with a row for each id that the update adds."""
    frame, given = getattr(stored, table.name), update.frames(table)
    for name, other in given:
        if not force:
            _refuse_strangers(table, name, other["id"], len(other), frame)
    nodes = NodeRevision(table, frame, records, [other["id"] for _, other in given])
    if not update.source and len(added := nodes.frame["id"][nodes.is_new]):
        notes.warnings.append(
            f"Added with no visits, and with defaults for what {given[0][0]} does not give: "
            f"{counted(len(added), table.noun, table.name)} ({listed(map(quoted, added), 5)})."
        )
    return nodes


def _refuse_strangers(
    table: NodeTable, name: str, ids: "pd.Series[str]", rows: int, known: pd.DataFrame
) -> None:
    is_known = positions(ids, known) >= 0
    if is_known.sum() < LEAST_SHARED * min(rows, len(ids), len(known)):
        raise InputError(
            f"{name} shares {'almost no' if is_known.any() else 'no'} id with the stored {table.name} "
            f"({int(is_known.sum()):,} of {min(rows, len(ids)):,}). It has "
            f"{listed(map(quoted, ids[~is_known][:3]))}, and the database has "
            f"{listed(map(quoted, known['id'][:3]))}.\nIds are compared as text: letter case and leading "
            f"zeros count. If this is the right file, pass {option('force', True)}. To start afresh with "
            "another population, use: graphopt load --replace",
            file=name,
        )


def _take_source(
    stored: Data,
    source: Data,
    nodes: dict[NodeTable, NodeRevision],
    own_visits: Flags | None,
    notes: LoadNotes,
) -> Data:
    """Take a source's values, and return the stored data with its visits and its notes."""
    notes.absorb(LoadNotes(source.understood, [], source.warnings))
    notes.skipped.update(source.skipped)
    assumptions = [line for line in source.assumptions if not _OF_DEFAULTS.search(line)]
    if not any(map(_OF_CASES.search, assumptions)):
        assumptions += filter(_OF_CASES.search, stored.assumptions)
    for table, revision in nodes.items():
        frame, derived = getattr(source, table.name), derived_cells(source, table)
        values = revision.aligned(frame)
        derived = revision.aligned(derived.assign(id=frame["id"])).fillna(False).astype(bool)
        if table is FACILITIES and _says(stored, _SAMPLED) and not _says(source, _SAMPLED):
            values = _as_sampled_as_before(values, revision.before)
            assumptions += [line for line in stored.assumptions if _SAMPLED in line]
        given = {str(name): values[name].mask(derived[name]) for name in derived}
        revision.take_source(values.assign(**given))
        # Only a loader derives these two.
        for name in derived.columns.intersection(["transmission", "category"]):
            revision.take_defaults(name, values[name].where(derived[name]))
    if PASS_THROUGH not in source.facilities:  # A short log may not show what an earlier one did.
        assumptions += [line for line in stored.assumptions if PASS_THROUGH in line]
    _take_co_presence(stored, source, nodes[FACILITIES], assumptions, notes)

    visits = source.visits
    if own_visits is not None and own_visits.any():
        visits = pd.concat([visits, stored.visits[own_visits]], ignore_index=True)
        visits = visits.drop_duplicates(["person", "facility"], ignore_index=True)
    facts = {name: getattr(source, name) for name in ("days", "source", "understood", "warnings", "skipped")}
    return replace(stored, visits=visits, assumptions=assumptions, **facts)


def _take_co_presence(
    stored: Data, source: Data, places: NodeRevision, assumptions: list[str], notes: LoadNotes
) -> None:
    """Follow the source's choice about co-presence, or else the stored one, and add it to ``assumptions``.

    If the source has no clock times the stored factors stay, and a new facility gets their mean.
    """
    name, choice = CO_PRESENCE.name, co_presence.choice_in(source.assumptions)
    choice = co_presence.choice_in(stored.assumptions) if choice is None else choice
    if co_presence.is_folded(source.assumptions) and name not in source.facilities:  # An earlier export.
        places.clear(name)
        return
    if choice is not False and name not in source.facilities and places.column(name).notna().any():
        factors = places.column(name).astype(float)
        places.frame[name] = factors.mask(places.is_new, factors.mean())
    if co_presence.is_folded(stored.assumptions):
        is_given = ~derived_cells(source, FACILITIES)["transmission"]
        is_replaced = positions(places.frame["id"], source.facilities[is_given]) >= 0
        had_none = places.before.reindex(columns=[name])[name].isna().to_numpy()
        if (is_folded := had_none & ~is_replaced & ~places.holds_default("transmission")).any():
            places.clear(name, is_folded)  # It would count twice.
            assumptions.append(co_presence.STILL_FOLDED)
        if choice and name not in places.frame:
            notes.warnings.append(
                "The old visits were corrected for who really meets, and the new ones have no clock times "
                "to correct them by."
            )
    if choice is False:
        for column in (name, CO_PRESENCE_ALWAYS):
            places.clear(column)
    elif choice and name in places.frame:
        places.frame[CO_PRESENCE_ALWAYS] = True
    if choice is False or name in places.frame:
        co_presence.state(assumptions, choice)


def _says(data: Data, phrase: str) -> bool:
    return any(phrase in line for line in data.assumptions)


def _as_sampled_as_before(values: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """Correct a source's facilities for the share of households that the stored ones were corrected for."""
    shares = stored.reindex(columns=[SAMPLE_SHARE.name])[SAMPLE_SHARE.name].astype(float)
    of_new = np.where(in_categories(values, RESIDENCES), 1.0, np.fmin(shares.min(), 1))
    shares = shares.fillna(pd.Series(of_new, shares.index))
    return values.assign(transmission=values["transmission"] / shares, **{SAMPLE_SHARE.name: shares})


def _take_tables(update: Update, nodes: dict[NodeTable, NodeRevision]) -> None:
    """Take the tables that came alone. A value for one node wins over that of its category."""
    own = {table: nodes[table].aligned(listing.frame) for table, listing in update.lists.items()}
    for table, values in own.items():
        nodes[table].take_table(values)
    for listing in reversed(update.by_category):
        names = listing.frame.columns[1:]
        filled = {table: each.frame.drop(columns=names, errors="ignore") for table, each in nodes.items()}
        fill_by_category(listing, filled, update.notes)
        for table, frame in filled.items():
            nodes[table].take_table(frame[frame.columns.intersection(names)])
    for table, values in own.items() if update.by_category else ():
        nodes[table].take_table(values)


def _take_cases(cases: LineList, people: NodeRevision, notes: LoadNotes, *, force: bool) -> None:
    ids = pd.Series(cases.ids, dtype="str")
    if not force:
        _refuse_strangers(PEOPLE, cases.name, ids, cases.rows, people.frame)
    elif not (positions(ids, people.frame) >= 0).any():
        notes.warnings.append(f"No id in {cases.name} matches a person, so it changes nothing.")
        return
    marked = cases.mark(people.frame)
    # The flag of somebody who has never been a case stays empty, so that their node need not be written.
    others = marked.columns.drop(KNOWN_CASE)
    is_touched = np.any([differ(people.column(name), marked[name]) for name in others], axis=0)
    is_flagged = is_touched | marked[KNOWN_CASE] | people.column(KNOWN_CASE).notna()
    people.frame = marked.assign(**{KNOWN_CASE: marked[KNOWN_CASE].astype("boolean").where(is_flagged)})


def _warn_of_imagined_cases(data: Data, notes: LoadNotes) -> None:
    """Warn if the usual default, which a line list alone does not change, outweighs the known cases."""
    people, about = data.people, DEFAULT_SENTENCES[PEOPLE, _PROBABILITY].search
    if (
        KNOWN_CASE not in people
        or not any(map(about, data.assumptions))
        or is_prevalence_chosen(data.assumptions)
    ):
        return
    imagined = PREVALENCE * people["headcount"][people[_PROBABILITY] == PREVALENCE].sum()
    if imagined > 2 * (known := int(people[KNOWN_CASE].isin([True]).sum())) > 0:
        notes.warnings.append(
            f"Everybody else keeps the default probability of {PREVALENCE:.0%}, which stands for about "
            f"{imagined:,.0f} unreported infections beside {counted(known, 'known case')}. If that is too "
            "many, pass --prevalence."
        )


def _prevalence(stored: Data, update: Update, people: NodeRevision) -> float | None:
    """Return the default infection probability, or None to have it chosen as a load would choose it.

    It stays as it was, unless nobody chose it and a source comes with new cases, from which it follows.
    """
    earlier = people.frame[_PROBABILITY][people.holds_default(_PROBABILITY)].dropna()
    if update.prevalence is not None or earlier.empty:
        return update.prevalence
    follows_cases = update.source and update.cases and not is_prevalence_chosen(stored.assumptions)
    return None if follows_cases else float(earlier.iloc[0])


def _derive_again(
    data: Data, source: Data, nodes: dict[NodeTable, NodeRevision], prevalence: float | None
) -> Data:
    """Derive every default from the new visits, and return the data with its assumptions and unit of cost."""
    defaults, assumptions, unit = _defaults(data, nodes, prevalence)
    for table, revision in nodes.items():
        for name in defaults[table].columns:
            was_default = provenance.was_default(revision.records_of(name))
            is_kept = was_default & ~revision.holds_default(name)
            revision.edits_kept += 0 if name == _PROBABILITY else int(is_kept.sum())
            revision.take_defaults(name, defaults[table][name], only_empty=name == "transmission")
    if unit != HOURS_UNIT:
        gives_costs = any(not derived_cells(source, table)[name].all() for table, name in _COSTS)
        unit = source.unit if gives_costs else data.unit
    return replace(data, assumptions=data.assumptions + assumptions, unit=unit)


def _fill_gaps(data: Data, update: Update, nodes: dict[NodeTable, NodeRevision], notes: LoadNotes) -> Data:
    """Give new nodes their defaults and apply a prevalence, and drop the assumptions that no longer hold."""
    assumptions = data.assumptions
    if update.prevalence is not None or any(each.is_new.any() for each in nodes.values()):
        defaults, sentences, _ = _defaults(data, nodes, _prevalence(data, update, nodes[PEOPLE]))
        for table, revision in nodes.items():
            for name in defaults[table].columns:
                is_asked = name == _PROBABILITY and update.prevalence is not None
                revision.take_defaults(name, defaults[table][name], only_empty=not is_asked)
        about = DEFAULT_SENTENCES[PEOPLE, _PROBABILITY].search
        assumptions = [*filter(about, sentences), *(line for line in assumptions if not about(line))]

    has_defaults = {key: nodes[key[0]].holds_default(key[1]).any() for key in DEFAULT_SENTENCES}
    outdated = [pattern for key, pattern in DEFAULT_SENTENCES.items() if not has_defaults[key]]
    kept = [line for line in assumptions if not any(pattern.search(line) for pattern in outdated)]
    unit = data.unit
    if unit == HOURS_UNIT and any(
        DEFAULT_SENTENCES[key] in outdated and _is_changed(nodes, key) for key in _COSTS
    ):
        if still := [name for table, name in _COSTS if has_defaults[table, name]]:
            notes.warnings.append(
                f"The {still[0]} is still a default in {HOURS_UNIT}. If the new costs are in another unit, "
                "give that column too."
            )
        elif len(kept) < len(assumptions):
            unit = OWN_UNIT
    return replace(data, assumptions=kept, unit=unit)


def _is_changed(nodes: dict[NodeTable, NodeRevision], key: tuple[NodeTable, str]) -> bool:
    table, name = key
    return bool(differ(nodes[table].before[name], nodes[table].frame[name]).any())


def _defaults(
    data: Data, nodes: dict[NodeTable, NodeRevision], prevalence: float | None
) -> tuple[dict[NodeTable, pd.DataFrame], list[str], str]:
    """Return the default of every cell that has one, with the assumptions and the unit of cost.

    A default that was edited is left empty here, as if no value had been given. Otherwise one corrected cost
    would count as a column of costs, and change the rule by which all the others are derived.
    """
    people = nodes[PEOPLE]
    names = {table: [name for name in table.columns if name not in ("id", "category")] for table in _TABLES}
    frames = {table: revision.frame.copy() for table, revision in nodes.items()}
    for table, revision in nodes.items():
        for name in names[table]:
            is_open = revision.holds_default(name)
            if name != "headcount" and (is_open & revision.column(name).notna()).any():
                is_open = is_open | provenance.was_default(revision.records_of(name))
            frames[table][name] = revision.column(name).astype("Float64").astype(float).mask(is_open)
    assumptions, unit = fill_defaults(frames[PEOPLE], frames[FACILITIES], data.visits, prevalence)

    costs = people.frame["isolation_cost"].mask(
        people.holds_default("isolation_cost"), frames[PEOPLE]["isolation_cost"]
    )
    if differ(costs, frames[PEOPLE]["isolation_cost"]).any():  # Closure costs follow the edited ones too.
        frames[FACILITIES]["closure_cost"] = np.nan
        fill_defaults(
            frames[PEOPLE].assign(isolation_cost=costs), frames[FACILITIES], data.visits, prevalence
        )
    defaults = {table: frames[table][names[table]].astype({"protected": "boolean"}) for table in _TABLES}
    return defaults, assumptions, unit


def _true_assumptions(stored: Data, data: Data, update: Update, notes: LoadNotes) -> list[str]:
    """Return the assumptions with those of the update's own tables, and without what they have made false."""
    assumptions = data.assumptions
    if update.prevalence is None and not (update.source and update.cases):  # The prevalence is the same.
        automatic = next((line for line in stored.assumptions if FROM_CASES in line), None)
        about = DEFAULT_SENTENCES[PEOPLE, _PROBABILITY].search
        assumptions = [automatic if automatic and about(line) else line for line in assumptions]
    is_chosen = update.prevalence is not None or is_prevalence_chosen(stored.assumptions)
    if is_chosen and not _says(data, FROM_CASES):
        assumptions = with_chosen_prevalence(assumptions)
    if update.cases and any(map(_OF_CASES.search, notes.assumptions)):
        assumptions = [
            line.replace("Everyone is infected", "Everyone else is infected")
            for line in assumptions
            if not _OF_CASES.search(line)
        ]
    if data.people[_PROBABILITY].nunique() > 1 or data.unit != HOURS_UNIT:
        assumptions = [line for line in assumptions if not line.startswith(_NOBODY_KNOWN)]
    return list(dict.fromkeys(assumptions + notes.assumptions))
