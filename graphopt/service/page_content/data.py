"""The stored data with its history, the preview of a load, and the outcome of an update."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from graphopt.loaders.preview import Preview
from graphopt.model.revision import Revision
from graphopt.model.tables import Data
from graphopt.presentation import data_text, preview_text, revision_text
from graphopt.presentation.table import TextTable
from graphopt.service.wording import Json


def of_stored(data: Data, revisions: Sequence[Revision]) -> Json:
    return {
        "headline": f"{data_text.headline(data)}.",
        "sections": data_text.sections(data),
        "warnings": data.warnings,
        "history": revision_text.table(revisions) if revisions else None,
    }


def of_preview(result: Mapping[str, Any]) -> Json:
    """Return the result of a preview, with the tables by which to check the load as ``checks``."""
    known = {each.name: result.get(each.name) for each in fields(Preview)}
    parts = preview_text.parts(Preview(**known | {"tables": []}))  # type: ignore[arg-type]
    checks = [{"heading": heading, "table": _without_bars(each)} for heading, each in parts]
    return {**result, "checks": checks}


def of_revision(revision: Revision) -> Json:
    return {
        "headline": revision_text.headline(revision),
        "changes": revision_text.sections(revision).get("Changes", []),
        "warnings": revision.warnings,
        "stale_plans": revision.changes["stale_plans"] if revision.changes else [],
    }


def _without_bars(texts: TextTable) -> TextTable:
    """Leave out a last column that has no heading, in which a terminal draws bars."""
    if texts.columns[-1]:
        return texts
    return replace(texts, columns=texts.columns[:-1], rows=[row[:-1] for row in texts.rows])
