"""Keeping individuals out of a report."""

import re
from collections.abc import Callable

import pandas as pd

from graphopt.model.schema import PEOPLE
from graphopt.model.tables import Data
from graphopt.planning.rules import column_of

SMALLEST_GROUP = 5

_QUOTED_OR_RULE = re.compile(r'(?<=")[^"]+(?=")|(?<==)[^=]+?(?= --|$| passes over)')


def censor_for(data: Data) -> Callable[[str], str]:
    """A function that blanks people's ids and names where a sentence quotes them or a rule names them."""
    columns = (column_of(data, PEOPLE, name) for name in ("id", "name"))
    known = pd.Index(
        pd.concat([column.dropna().astype("str").str.casefold() for column in columns if column is not None])
    )

    def censor(text: str) -> str:
        return _QUOTED_OR_RULE.sub(
            lambda match: "…" if match[0].strip().casefold() in known else match[0], text
        )

    return censor


def pooled(groups: pd.DataFrame, keep: "pd.Series[bool]", label: str) -> pd.DataFrame:
    """The rows of a table of groups to ``keep``, and one for the sum of the rest."""
    if keep.all():
        return groups
    rest = groups[~keep].drop(columns="group").sum().to_frame().T.assign(group=label)
    return pd.concat([groups[keep], rest], ignore_index=True)
