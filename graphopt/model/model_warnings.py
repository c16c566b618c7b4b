"""Warnings that an assumption of the model sways the answer, each with its figure and its option."""

from dataclasses import replace

import numpy as np

from graphopt.model.defaults import in_categories
from graphopt.model.interventions import Measures
from graphopt.model.problem import RiskProblem, sums
from graphopt.model.risk_model import Model
from graphopt.model.schema import RESIDENCES
from graphopt.model.tables import Data
from graphopt.notes.note import Note
from graphopt.notes.risk_model import ISOLATION_AWAY_FROM_HOME, LARGE_PLACES, SELF_EXPOSURE

_NOTABLE = 0.05  # A share of the risk, or of what a plan removes.
_LARGEST = 0.1  # The largest facilities are those that hold this share of all hours.
_OUTWEIGHS = 3  # They dominate when they carry this many times their share of the hours.


def model_warnings(
    data: Data, model: Model, problem: RiskProblem, measures: Measures | None = None
) -> list[str]:
    """Return the warnings about the risk under a model, and about measures if some have been chosen."""
    total = problem.risk(problem.nothing())
    if total == 0:
        return list(data.warnings)
    found = [
        _self_exposure(data, problem, total) if model.self_exposure else None,
        _isolation_away_from_home(data, model, problem, measures) if measures is not None else None,
        _dominance_of_large_places(data, problem, total) if model.mixing == 0 else None,
    ]
    return [*filter(None, found), *data.warnings]


def _self_exposure(data: Data, problem: RiskProblem, total: float) -> Note | None:
    """Warn if a notable share of the risk is people's exposure to themselves."""
    headcount = np.maximum(data.people["headcount"].to_numpy(), 1)[problem.person]
    share = min(float(np.sum(problem.emits * problem.receives / headcount)) / total, 1)
    return SELF_EXPOSURE(share=share) if share >= _NOTABLE else None


def _isolation_away_from_home(
    data: Data, model: Model, problem: RiskProblem, measures: Measures
) -> Note | None:
    """Warn if a notable share of the gain comes from taking people out of their own homes."""
    if model.isolate_at_home or not measures.isolated.any():
        return None
    after = measures.risk(problem)
    removed = problem.risk(problem.nothing()) - after
    is_home = in_categories(data.facilities, RESIDENCES)[problem.facility]
    at_home = measures.risk(replace(problem, fixed=is_home)) - after
    return ISOLATION_AWAY_FROM_HOME(share=min(at_home / removed, 1)) if at_home > _NOTABLE * removed else None


def _dominance_of_large_places(data: Data, problem: RiskProblem, total: float) -> Note | None:
    """Warn if the largest facilities carry far more of the risk than of the hours."""
    present = data.people["headcount"].to_numpy()[problem.person] * data.visits["time"].to_numpy()
    hours = sums(problem.facility, present, problem.facilities)
    order = np.argsort(-hours, kind="stable")
    largest = order[: max(1, int(np.searchsorted(np.cumsum(hours[order]), _LARGEST * hours.sum())))]
    of_hours = hours[largest].sum() / hours.sum()
    of_risk = min(problem.burdens(problem.nothing())[largest].sum() / total, 1)
    if of_risk < _OUTWEIGHS * of_hours or hours[order[0]] <= 1:
        return None
    return LARGE_PLACES(facilities=len(largest), of_hours=of_hours, of_risk=of_risk)
