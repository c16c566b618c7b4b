"""Writing answers as JSON. They are encoded here, and not by FastAPI, which would check each value again."""

import json
from typing import Any

import numpy as np
import pandas as pd
from fastapi import Response

from graphopt.presentation.query_cells import json_value
from graphopt.service.problems import Problem

_RETRY_SECONDS = "2"


def encoded(value: Any) -> bytes:
    """Return a value as JSON, in which a number that is not finite is null."""
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False, default=_plain).encode()
    except ValueError:
        return encoded(json_value(value))


def json_response(value: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """Return the response for a value, or for JSON that is already encoded."""
    content = value if isinstance(value, bytes) else encoded(value)
    return Response(content, status, headers, "application/json")


def problem_response(problem: Problem, *, for_page: bool = False) -> Response:
    headers = {"WWW-Authenticate": "Bearer"} if problem.kind == "unauthorised" else {}
    headers |= {"Retry-After": _RETRY_SECONDS} if problem.kind in ("busy", "database") else {}
    return json_response(problem.to_dict(for_page=for_page), problem.status, headers)


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """Return a table's rows, with None for each empty cell."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else json_value(value)
