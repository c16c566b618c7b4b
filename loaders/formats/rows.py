"""Tables with a person and a place in each row. Their other columns say which of four formats they are in."""

from types import ModuleType

from graphopt.errors import InputError
from graphopt.loaders import folders, nodes, roles
from graphopt.loaders.carried import carried
from graphopt.loaders.cells.moments import looks_like_moments
from graphopt.loaders.files.contents import Contents
from graphopt.loaders.files.sheet import Sheet, Table
from graphopt.loaders.formats import check_ins, nssac, stay_log, three_tables
from graphopt.loaders.job import Job
from graphopt.loaders.manifest import Manifest
from graphopt.loaders.names import named, time_unit
from graphopt.loaders.roles import Roles
from graphopt.model.assembly import Draft
from graphopt.model.ids import Coded, as_series
from graphopt.model.parts import Part
from graphopt.model.schema import FACILITIES, PEOPLE, plain
from graphopt.model.tables import OWN_UNIT, positions
from graphopt.wording import listed

_WHEN = ("share", "duration", "start", "end", "time", "date", "end_date")
_ROLES = ("person", "facility", *_WHEN, "category", "direction")
_COORDINATES = ("geom", "geometry", "latitude", "lat", "wkt", "x")


def load(contents: Contents, job: Job) -> Draft:
    parts = _visits(contents, job)
    others = [table for table in contents.tables if table not in parts]
    lists = {table: folders.beside(parts[0], others, table.name) for table in (PEOPLE, FACILITIES)}
    if job.manifest is None and any(nodes.is_export(t, part.columns) for t in lists for part in lists[t]):
        job.manifest = Manifest(OWN_UNIT, 1, [], {})

    sheet = job.read(parts)
    sheet.require_rows()
    form, used = _format(parts[0], sheet, job)
    job.notes.understood.insert(0, f"{sheet.name} is {form.NAME}: {roles.in_words(used)}.")
    job.keys = {table: used[table.noun][:1] if len(used[table.noun]) == 1 else [] for table in lists}
    draft: Draft = form.read(sheet, used, job)

    own = {table: _visited(part, table.noun, draft) for table, part in carried(sheet, used, job).items()}
    for table, found in lists.items():
        if found and (job.manifest or not nodes.is_by_category(table, found[0], job)):
            draft.lists[table].append(nodes.read_nodes(table, found, job))
        elif found:
            draft.by_category.append(nodes.read_by_category(found, job, table))
        if table in own:
            draft.lists[table].insert(0, own[table])
    if form is nssac and lists[FACILITIES] and draft.lists[FACILITIES]:
        nssac.mark_homes_and_hospitals(draft.lists[FACILITIES][-1].frame)
    if found := folders.beside(parts[0], others, "categories"):
        draft.by_category.append(nodes.read_by_category(found, job))
    return draft


def _visited(part: Part, noun: str, draft: Draft) -> Part:
    """Without those whose stays all lie outside the window."""
    visited = as_series(Coded.of(draft.visits.frame[noun]).pruned().names).to_frame("id")
    return part.only(positions(part.frame["id"], visited) >= 0)


def _visits(contents: Contents, job: Job) -> list[Table]:
    """The table with the visits, or its parts."""
    tables = [
        table for table in contents.tables if folders.title(table) in (None, "visits")
    ] or contents.tables
    roles.require_given(tables, set(_ROLES) - {"category"}, job.options)
    found = {table: roles.assigned(table.name, table.columns, _ROLES, job.options) for table in tables}
    complete = folders.topmost([table for table in tables if not _lacks(found[table])])
    if not complete:
        for name, error in contents.unreadable.items():
            if "visits" in plain(name):
                raise error
        nearest = max(tables, key=lambda table: (folders.title(table) == "visits", len(found[table])))
        raise _incomplete(nearest, found[nearest], contents)

    parts = [table for table in complete if folders.title(table) == "visits"] or complete
    if not {"start", "date"} & found[parts[0]].keys():  # Sums would count a stray copy twice.
        parts = [table for table in parts if table.stem.casefold() == "visits"] or parts
    layouts = {frozenset(plain(columns) for columns in found[table].values()) for table in parts}
    with_lists = {folders.home(table) for table in contents.tables if table not in tables}
    homes = {folders.home(table) for table in parts}
    if len(layouts) > 1 or (len(homes) > 1 and homes & with_lists):
        raise folders.several(parts)
    alike = [table for table in complete if list(table.columns) == list(parts[0].columns)]
    if {"start", "date"} & found[parts[0]].keys():
        parts = list(dict.fromkeys([*parts, *alike]))
    return folders.one_copy(parts)


def _lacks(found: Roles) -> str | None:
    if lacking := next((role for role in ("person", "facility") if role not in found), None):
        return lacking
    return None if {"share", "duration", "start", "time", "date"} & found.keys() else "time"


def _incomplete(table: Table, found: Roles, contents: Contents) -> InputError:
    lacking, has = _lacks(found), f"Its columns are {table.shown_columns()}."
    if (len(contents.tables) > 1 and len(found) < 2) or folders.title(table) not in (None, "visits"):
        return InputError(
            f"{contents.name} has no visits: no table has a person, a facility and a time in each row.\n"
            f"Found {listed(contents.names())}. Lists of people and of facilities go in the same folder as "
            "visits.csv, or with --people and --facilities."
        )
    if lacking == "time":
        return InputError(
            f"{table.name} has no column for the time. {has}\nName one with --column: share=NAME for a share "
            "of the day, duration=NAME, start=NAME and end=NAME, or time=NAME for check-ins."
        )
    if lacking == "person":
        first = "" if found else " The first row of a table must name its columns."
        return InputError(
            f"{table.name} has no column for the person. {has}\nPass --column person=NAME.{first}"
        )
    advice = "Pass --column facility=NAME, or facility=floor+zone to join several."
    if named(table.columns, *_COORDINATES) or table.has("started_at", "finished_at"):
        advice += (
            " Coordinates are not places: cluster the stays into places first, as trackintel's "
            "generate_locations does, which adds a location_id."
        )
    return InputError(f"{table.name} has no column for the place (the facility). {has}\n{advice}")


def _format(table: Table, sheet: Sheet, job: Job) -> tuple[ModuleType, Roles]:
    """The format, and the roles that it uses. Those that the user has named come first."""
    found = roles.assigned(table.name, list(sheet.columns), _ROLES, job.options)
    chosen = job.options.columns.keys()

    def using(*wanted: str) -> Roles:
        return {role: found[role] for role in ("person", "facility", *wanted, "category") if role in found}

    def is_moment(role: str) -> bool:
        return role in found and looks_like_moments(sheet.columns[found[role][0]])

    if "start" not in found and "time" not in found and is_moment("date") and "end_date" in found:
        found["start"], found["end"] = found.pop("date"), found.pop("end_date")
    if "time" in found and "start" not in found:
        name = found["time"][0]
        is_bare = not is_moment("time") and (named([name], "time") or "time" in chosen)
        has_unit = job.options.time_unit or time_unit(sheet.heading(name))
        if is_bare and not has_unit and not {"duration", "share", "date", "end"} & found.keys():
            found["share"] = found.pop("time")
        elif is_bare and has_unit and not {"duration", "end"} & found.keys() and not _is_unix(sheet, name):
            found["duration"] = found.pop("time")
        elif {"duration", "end"} & found.keys() and (has_unit or not is_bare):
            found["start"] = found.pop("time")

    if "share" in found and ("share" in chosen or not {"duration", "start"} & found.keys()):
        return three_tables, using("share")
    form = nssac if nssac.fits(table) else stay_log
    by_length = "duration" in chosen or (form is nssac and "end" not in chosen)
    if "start" in found and "end" in found and not (by_length and "duration" in found):
        return form, using("start", "end", "date", "end_date")
    if "duration" in found:
        return form, using("start" if "start" in found else "end", "duration", "date")
    if "start" in found:
        found["time"] = found.pop("start")
    return check_ins, using("time", "date", "direction")


def _is_unix(sheet: Sheet, column: str) -> bool:
    """Whether a column's first number is too large to be a length of time in any unit from seconds up."""
    first = str(sheet.columns[column][0].as_py()).strip().partition(".")[0]
    return first.isdigit() and len(first) >= 10
