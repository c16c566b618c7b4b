"""Tables with a person and a place in each row. Their other columns say which of four formats they are in."""

from types import ModuleType

from graphopt.errors import InputError
from graphopt.loaders import folders, nodes, roles
from graphopt.loaders.carried import carried
from graphopt.loaders.cells import text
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
from graphopt.wording import listed, quoted

_WHEN = ("share", "duration", "start", "end", "time", "date", "end_date")
_ROLES = ("person", "facility", *_WHEN, "category", "direction")
_LABELS = ("person", "facility", "category")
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
    sheet.exported = form is three_tables and job.manifest is not None
    text.begin_labels(sheet, [column for role in _LABELS for column in used.get(role, [])])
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
    whole = {
        folders.home(table) for table in contents.tables if table not in tables or table.stem == "visits"
    }
    homes = {folders.home(table) for table in parts}
    if len(layouts) > 1 or (len(homes) > 1 and homes & whole):
        raise folders.several(parts)
    alike = [table for table in complete if list(table.columns) == list(parts[0].columns)]
    if {"start", "date"} & found[parts[0]].keys():
        parts = list(dict.fromkeys([*parts, *alike]))
    for table in folders.topmost(tables):
        if (
            table not in parts
            and len({"person", "facility", "start", "time", "duration"} & found[table].keys()) > 1
        ):
            why = (
                f"it has no column for the {lacking}"
                if (lacking := _lacks(found[table]))
                else f"{parts[0].name} is"
            )
            job.notes.warnings.append(f"{table.name} looks like visits, but is not read: {why}.")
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
    chosen = set(job.options.columns)

    def using(*wanted: str) -> Roles:
        return {role: found[role] for role in ("person", "facility", *wanted, "category") if role in found}

    def is_moment(role: str) -> bool:
        return role in found and looks_like_moments(sheet.columns[found[role][0]])

    if "start" not in found and "time" not in found and is_moment("date") and "end_date" in found:
        found["start"], found["end"] = found.pop("date"), found.pop("end_date")
    if "time" in found and "start" not in found:
        role = _role_of_time(sheet, found, job)
        found[role] = found.pop("time")
        chosen = {*chosen, role} if "time" in chosen or role == "share" else chosen
    if (
        "category" in found
        and "direction" not in found
        and check_ins.is_direction(sheet, found["category"][0])
    ):
        found["direction"] = found.pop("category")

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


def _role_of_time(sheet: Sheet, found: Roles, job: Job) -> str:
    """A column called time may hold a share of the day, a length, a start, or the moment of a check-in."""
    name, chosen = found["time"][0], job.options.columns
    has_length = bool({"duration", "end"} & found.keys())
    is_plain = "time" in chosen or named([name], "time")
    if not is_plain or looks_like_moments(sheet.columns[name]) or _is_unix(sheet, name):
        return "start" if has_length else "time"
    if not (own_unit := time_unit(sheet.heading(name))) and not job.options.time_unit:
        others = found.keys() & (chosen.keys() if found["person"] == ["person"] else set(_WHEN)) - {"time"}
        return "time" if others & set(_WHEN) or "%" in (job.options.date_format or "") else "share"
    if has_length:
        return "start"
    if "time" in chosen and not own_unit:
        raise InputError(
            f"Column {quoted(name)} of {sheet.name} may hold how long each stay lasts, or when it starts.\n"
            f"Pass --column duration={name} or --column start={name}."
        )
    return "duration"


def _is_unix(sheet: Sheet, column: str) -> bool:
    """Whether a column's first number is too large to be a length of time in any unit from seconds up."""
    first = str(sheet.columns[column][0].as_py()).strip().partition(".")[0]
    return first.isdigit() and len(first) >= 10
