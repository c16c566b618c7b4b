# Written by docs/generate_reference.py. Edit the requests, and run that script.
# fmt: off
import datetime as dt
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

import pandas as pd

from graphopt.model.plan import Plan
from graphopt.model.risk_model import Model
from graphopt.runtime.cancellation import CancellationToken
from graphopt.runtime.progress import ProgressCallback

class Monitoring(TypedDict, total=False):
    progress: ProgressCallback | None
    cancel: CancellationToken | None

class Rules(Monitoring, total=False):
    protect: str | Iterable[str] | None
    must_close: str | Iterable[str] | None
    must_isolate: str | Iterable[str] | None
    quarantine: str | None
    isolate_above: float | str | None
    no_isolation: bool | None
    no_closure: bool | None
    caps: str | Iterable[float | str] | None
    decide_by: str | Iterable[str] | None
    max_burden: Mapping[str, float] | str | Iterable[str] | None
    like: Plan | str | None
    max_changes: int | None

class Scenario(Monitoring, total=False):
    disease: str | os.PathLike[str] | Mapping[str, Any] | None
    r0: float | str | tuple[float, float] | None
    doubling_days: float | str | tuple[float, float] | None
    beta: float | str | tuple[float, float] | None
    fit: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    latent_days: int | None
    infectious_days: int | None
    days: int | None
    hold: int | None
    start_day: int | None
    runs: int | None
    seed: int | None

class OutbreakOptions(Scenario, total=False):
    period: int | None
    isolation_days: int | None

class PlanningRequest(Rules, OutbreakOptions, total=False):
    objective: str | None
    model: Model | str | None
    interventions: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    cluster: str | None

class CurveRequest(PlanningRequest, total=False):
    ...

class SolveOptions(Monitoring, total=False):
    method: str | None
    gap: float | str | None
    time_limit: float | None
    seed: int | None

class SearchRequest(PlanningRequest, SolveOptions, total=False):
    write_model: str | os.PathLike[str] | None
    replace: bool | None

class EvaluateRequest(SearchRequest, total=False):
    close: str | Iterable[str] | None
    isolate: str | Iterable[str] | None
    cap: Mapping[str, float | str] | None
    close_where: str | Iterable[str] | None
    isolate_where: str | Iterable[str] | None
    apply: str | Iterable[str] | None
    schedule: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    plan: Plan | str | None

class ExperimentRequest(Monitoring, total=False):
    out: str | os.PathLike[str] | None
    runs: int | None
    quick: bool | None
    seed: int | None
    replace: bool | None
    cluster: str | None

class ExplainRequest(Monitoring, total=False):
    interventions: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None

class GenerationRequest(Monitoring, total=False):
    facilities: int | None
    min_size: int | None
    max_size: int | None
    alpha: float | None
    activities: float | None
    alpha2: float | None
    min_probability: float | None
    mu: float | None
    sigma: float | None
    isolation_factor: float | None
    seed: int | None

class LoadOptions(Monitoring, total=False):
    people: str | os.PathLike[str] | pd.DataFrame | None
    facilities: str | os.PathLike[str] | pd.DataFrame | None
    categories: str | os.PathLike[str] | pd.DataFrame | Sequence[str | os.PathLike[str] | pd.DataFrame] | None
    cases: str | os.PathLike[str] | pd.DataFrame | Iterable[Any] | None
    as_of: str | dt.date | None
    prevalence: float | str | None
    fill_missing: bool | None
    sections: str | os.PathLike[str] | pd.DataFrame | None
    columns: Mapping[str, str] | Sequence[str] | None
    in_codes: str | int | Iterable[str | int] | None
    out_codes: str | int | Iterable[str | int] | None
    header: str | Sequence[str] | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    date_format: str | None
    skip_bad_rows: bool | None
    rejects: str | os.PathLike[str] | None
    cluster: str | None
    recipe: str | os.PathLike[str] | Mapping[str, Any] | None
    save_recipe: str | os.PathLike[str] | None
    time_unit: str | None
    timezone: str | dt.tzinfo | None
    from_date: str | dt.date | None
    to_date: str | dt.date | None
    weekdays: str | Iterable[str] | None
    days: int | None
    stay: str | dt.timedelta | None
    hours: Mapping[str, float | str] | Sequence[str] | None
    co_presence: bool | None
    sample_share: float | str | None
    panel_share: float | str | None

class SeparationRequest(Monitoring, total=False):
    budget: float | str | None
    target: int | None
    threshold: float | str | None
    picture: str | os.PathLike[str] | None
    max_vulnerability: float | None
    max_mixing: float | None
    mixing: str | None
    method: str | None
    time_limit: float | None
    seed: int | None

class SimulateRequest(Scenario, total=False):
    interventions: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None

class SolveRequest(SearchRequest, total=False):
    target: float | str | None
    stability: int | None
    max_beds: float | None

class ReportRequest(Scenario, total=False):
    by: str | Iterable[str] | None
    name_people: bool | None
    title: str | None
    boundaries: str | os.PathLike[str] | Mapping[str, Any] | None
    replace: bool | None
    simulate: bool | None
