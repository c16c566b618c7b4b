"""Reading the column of a log that gives each stay's category."""

import operator

import pyarrow as pa

from graphopt.loaders.cells import text
from graphopt.loaders.context import LoadContext
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.inference import Rule
from graphopt.loaders.names import ROLES, named
from graphopt.loaders.roles import Roles
from graphopt.model.ids import CodedIds
from graphopt.model.schema import HOSPITALS, RESIDENCES, plain

_EXPLICIT_NAMES = [name for tier in ROLES["category"][:2] for name in tier]


def _respellings(categories: set[str]) -> dict[str, str]:
    names = sorted(categories)
    kept = {name.casefold(): name for name in names}
    return {name: kept[name.casefold()] for name in names if name != kept[name.casefold()]}


def _is_idle_constant(categories: set[str]) -> bool:
    """Return whether there is only one value, and it does not decide that the places are protected."""
    is_constant = len({name.casefold() for name in categories}) == 1
    return is_constant and plain(min(categories)) not in RESIDENCES | HOSPITALS


_RESPELLINGS: Rule[set[str], dict[str, str]] = Rule("respellings", operator.or_, _respellings)
_IS_CONSTANT: Rule[set[str], bool] = Rule("is a constant", operator.or_, _is_idle_constant)


def read(sheet: Sheet, roles: Roles, context: LoadContext) -> CodedIds | None:
    """Return the categories, or None. Those that differ only in case get one spelling."""
    if "category" not in roles or is_constant(sheet, column := roles["category"][0], context):
        return None
    coded = text.labels(sheet, column)
    names = coded.names.to_pylist()
    spelling = sheet.formats.infer(_RESPELLINGS, column, set(names))
    return coded.renamed(pa.array([spelling.get(name, name) for name in names], pa.string()))


def is_constant(sheet: Sheet, column: str, context: LoadContext) -> bool:
    """Return whether a column with a vague name, such as "type", has one value and so describes no place."""
    if "category" in context.options.columns or named([column], *_EXPLICIT_NAMES):
        return False
    return sheet.formats.infer(_IS_CONSTANT, column, set(text.labels(sheet, column).names.to_pylist()))


def without_constant(sheet: Sheet, roles: Roles) -> Roles:
    """Return the roles without the category, if reading the sheet has shown that column to be a constant."""
    is_idle = "category" in roles and sheet.formats.values().get((roles["category"][0], _IS_CONSTANT.name))
    return {role: columns for role, columns in roles.items() if not (is_idle and role == "category")}
