"""The census block groups: how many people live in each, and how many of their phones are in the panel."""

import numpy as np
import pandas as pd

from graphopt.loaders.cells import text
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Table
from graphopt.loaders.formats import named_columns
from graphopt.loaders.formats.safegraph.patterns import group_ids, read_counts
from graphopt.loaders.names import named
from graphopt.model.checks import check_nodes
from graphopt.model.origin import NamedRows
from graphopt.model.raw_table import RawTable
from graphopt.model.schema import PEOPLE
from graphopt.notes import formats
from graphopt.notes.loading import IDS_LEFT_OUT
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import listed, quoted

_DEFAULT_RESIDENTS = 1500  # A block group is drawn to hold from 600 to 3,000 people.
_DEFAULT_PANEL_SHARE = 0.1
GROUP_KEYS = ("census_block_group", "cbg", "geoid", "block_group", "area")
_POPULATIONS = ("headcount", "population", "total_population", "pop", "B01003e1", "B01001e1", "B01003_001E")


def block_groups(groups: "pd.Index[str]", others: list[Table], job: LoadContext) -> RawTable:
    """Return the block groups as a table of people, who are protected unless the user says otherwise.

    Headcounts and attributes come from the user's table of people, or else from a population table among
    ``others``.
    """
    beside = [t for t in others if named(t.columns, *GROUP_KEYS, "id") and named(t.columns, *_POPULATIONS)]
    frame, name = pd.DataFrame({"id": groups}), "the block groups"
    if parts := job.joined.get(PEOPLE) or beside:
        part = named_columns.read_nodes(PEOPLE, parts, job)
        name, listing = part.origin.name, part.frame.assign(id=group_ids(part.frame["id"]))
        if "headcount" not in listing and (column := named(listing.columns, *_POPULATIONS)):
            listing = listing.rename(columns={column: "headcount"})
        check_nodes(PEOPLE, listing, part.origin, if_empty=None)
        unmatched = listing["id"][~listing["id"].isin(groups)]
        if len(unmatched) == len(listing):
            raise InputError(
                f"No id in {name} is a block group of the patterns. "
                f"It has {listed(map(quoted, unmatched), 3)}, "
                f"and they have {listed(map(quoted, groups), 3)}. Give all 12 digits, as text."
            )
        if len(unmatched):
            job.notes.warnings.append(IDS_LEFT_OUT(file=name, count=len(unmatched), ids=unmatched))
        frame = frame.merge(listing, on="id", how="left")

    headcount = frame.get("headcount", pd.Series(np.nan, index=frame.index)).astype(float)
    if unknown := int(headcount.isna().sum()):
        job.notes.assumptions.append(formats.UNKNOWN_RESIDENTS(groups=unknown, residents=_DEFAULT_RESIDENTS))
    protected = frame.get("protected", pd.Series(True, index=frame.index)).fillna(True)
    frame = frame.assign(headcount=headcount.fillna(_DEFAULT_RESIDENTS), protected=protected)
    return RawTable(frame, NamedRows(name, frame, "id"))


def whole_population(residents: "pd.Series[float]", job: LoadContext) -> "pd.Series[float]":
    """Return what stands for the panel's phones in Patterns Plus, which is all of the residents."""
    job.used_options.add("panel_share")
    if job.options.panel_share not in (None, 1):
        raise InputError(
            f"{option('panel_share')} does not apply to Patterns Plus, whose counts Advan has scaled to the "
            "population already. Leave it out."
        )
    job.notes.assumptions.append(formats.ALREADY_SCALED())
    return residents.where(residents > 0, np.inf)


def panel_phones(residents: "pd.Series[float]", others: list[Table], job: LoadContext) -> "pd.Series[float]":
    """Return the number of the panel's phones whose home is in each block group.

    It comes from the panel summary among ``others``, unless the user gave a panel share. Where it is unknown,
    it is that share, or the default share, of the residents.
    """
    job.used_options.add("panel_share")
    share = job.options.panel_share or _DEFAULT_PANEL_SHARE
    phones = pd.Series(np.nan, index=residents.index)
    summaries = [table for table in others if table.has("census_block_group", "number_devices_residing")]
    if summaries and not job.options.panel_share:
        sheet = job.read(summaries)
        ids = group_ids(text.labels(sheet, named(sheet.columns, "census_block_group") or "").text())
        counts = pd.Series(read_counts(sheet, ["number_devices_residing"], job)).groupby(ids).mean()
        sheet.require_no_faults()
        phones = counts[counts > 0].reindex(residents.index)
        job.notes.assumptions.append(formats.PANEL_SUMMARY(file=sheet.name))
    if unknown := int(phones.isna().sum()):
        job.notes.assumptions.append(formats.PANEL_SHARE(share=share, groups=unknown, factor=1 / share))
    return phones.fillna((residents * share).where(residents > 0, np.inf))
