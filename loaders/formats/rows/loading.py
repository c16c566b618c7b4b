"""Reading the visits in whichever format they are, and the lists that lie beside them."""

from graphopt.loaders import folders, nodes, roles
from graphopt.loaders.carried import carried
from graphopt.loaders.cells import text
from graphopt.loaders.files.contents import Contents
from graphopt.loaders.formats import nssac, three_tables
from graphopt.loaders.formats.rows.finding import visits_among
from graphopt.loaders.formats.rows.recognising import format_of
from graphopt.loaders.job import Job
from graphopt.loaders.manifest import Manifest
from graphopt.model.assembly import Draft
from graphopt.model.ids import Coded, as_series
from graphopt.model.parts import Part
from graphopt.model.schema import FACILITIES, PEOPLE
from graphopt.model.tables import OWN_UNIT, positions

_LABELS = ("person", "facility", "category")


def load(contents: Contents, job: Job) -> Draft:
    parts = visits_among(contents, job)
    others = [table for table in contents.tables if table not in parts]
    lists = {table: folders.beside(parts[0], others, table.name) for table in (PEOPLE, FACILITIES)}
    if job.manifest is None and any(nodes.is_export(t, part.columns) for t in lists for part in lists[t]):
        job.manifest = Manifest(OWN_UNIT, 1, [], {})

    sheet = job.read(parts)
    sheet.require_rows()
    form, used = format_of(parts[0], sheet, job)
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
