"""SafeGraph's places: their names and industries, and which of them are protected."""

import pandas as pd

from graphopt.loaders import nodes
from graphopt.loaders.cells import text
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.formats import named_columns
from graphopt.loaders.names import named
from graphopt.model.raw_table import RawTable
from graphopt.model.schema import FACILITIES
from graphopt.notes.formats import NO_CATEGORY
from graphopt.notes.loading import IDS_LEFT_OUT

DESCRIPTIONS = (
    *("location_name", "top_category", "sub_category", "naics_code", "latitude", "longitude"),
    *("street_address", "city", "region", "brands", "brand"),
)
# The protected categories, each with the prefix of its NAICS code and a pattern for the industry's name.
_PROTECTED = {
    "hospital": ("622", r".*\bhospitals\b"),
    "nursing_home": ("623", r"nursing (care|and residential)|continuing care retirement"),
    "prison": ("92214", r"correctional institutions"),
}


def read_places(sheet: Sheet, key: list[str], job: LoadContext) -> RawTable:
    """Return a table of the places. A place that has several rows is described by its last."""
    given = named_columns.obeyed(list(sheet.columns), FACILITIES.columns[1:], job)
    key = [column if column in sheet.columns else named(sheet.columns, column) or "" for column in key]
    named_columns.obeyed(key, ["id"], job)
    described = sheet.only([*key, *DESCRIPTIONS, *(columns[0] for columns in given.values())])
    described = described.filtered(~sheet.bad_rows())
    part = nodes.as_nodes(FACILITIES, described, key, job)
    # A column that has become the id or the category still says which places are hospitals.
    for name in ("naics_code", "top_category"):
        if (column := named(described.columns, name)) and not named(part.frame.columns, name):
            part.frame[name] = text.texts(described, column)
    is_last = ~part.frame["id"].duplicated(keep="last").to_numpy()
    return _with_categories(part.only(is_last), keep_protected=True)


def matching_places(given: RawTable, places: RawTable, job: LoadContext) -> RawTable:
    """Return the user's facilities that are in the patterns, since their file may cover a whole country."""
    matching = given.frame["id"].isin(places.frame["id"]).to_numpy()
    if len(unmatched := given.frame["id"][~matching]):
        job.notes.warnings.append(IDS_LEFT_OUT(file=given.origin.name, count=len(unmatched), ids=unmatched))
    return _with_categories(given.only(matching))


def _with_categories(part: RawTable, *, keep_protected: bool = False) -> RawTable:
    """Give each place that has no category its industry, or a protected category such as "hospital".

    With ``keep_protected``, a protected category also replaces the one that a place has.
    """
    frame = part.frame.rename(columns={named(part.frame.columns, name): name for name in DESCRIPTIONS})
    nothing = pd.Series(None, index=frame.index, dtype="str")
    code, industry = (frame.get(name, nothing).astype("str") for name in ("naics_code", "top_category"))
    category = industry.fillna(code)
    is_protected = pd.Series(False, index=frame.index)
    for name, (start, title) in _PROTECTED.items():
        by_title = code.isna() & industry.str.match(title, case=False, na=False)
        matches = code.str.startswith(start, na=False) | by_title
        category, is_protected = category.mask(matches, name), is_protected | matches
    if keep_protected and "category" in frame:
        frame["category"] = frame["category"].mask(is_protected)
    frame["category"] = frame.get("category", nothing).fillna(category)
    return RawTable(frame, part.origin)


def warn_of_missing_categories(places: RawTable, lists: list[RawTable], job: LoadContext) -> None:
    """Warn of places to which no list gives a category, since a hospital among them is not protected."""
    known = pd.concat(part.frame["id"][part.frame["category"].notna()] for part in lists)
    if unknown := int((~places.frame["id"].isin(known)).sum()):
        job.notes.warnings.append(NO_CATEGORY(unknown=unknown, places=len(places.frame)))
