# Written by docs/generate_reference.py. Edit the requests, and run that script.
# fmt: off
# ruff: noqa: E501
import datetime as dt
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

import pandas as pd

from graphopt.model.plan import Plan
from graphopt.model.risk_model import Model

class Rules(TypedDict, total=False):
    protect: str | Iterable[str] | None
    """Leave alone the people and facilities that meet a condition, such as category=hospital or age>=65."""
    must_close: str | Iterable[str] | None
    """Close these facilities, named by id or by a condition, and pay for them from the budget."""
    must_isolate: str | Iterable[str] | None
    """Isolate these people, named by id or by a condition such as known_case=true, and pay for them from the budget."""
    quarantine: str | None
    """With household, whoever is isolated takes their household with them, and all of them are paid for."""
    isolate_above: float | str | None
    """Isolate only people who are infected with at least this probability, or anybody with 0. By default it is 0.5 for an outbreak. For risk it is just above the default probability, or 0 under the paper's model."""
    no_isolation: bool | None
    """Isolate nobody, except those who must be isolated. Default: False."""
    no_closure: bool | None
    """Close and cap no facility, except those that must close. Default: False."""
    caps: str | Iterable[float | str] | None
    """Capacities that a facility may be given short of closure, such as 0.25,0.5,0.75 or 50%."""
    decide_by: str | Iterable[str] | None
    """Close or cap facilities only in whole groups, which share these properties, such as category,district."""
    max_burden: Mapping[str, float] | str | Iterable[str] | None
    """Let no group of people lose more than so many hours a person a day, such as district=2."""
    like: Plan | str | None
    """An earlier plan, from which this one should differ little."""
    max_changes: int | None
    """The most facilities that may be more or less open than in that earlier plan, on any day."""

class Scenario(TypedDict, total=False):
    disease: str | os.PathLike[str] | Mapping[str, Any] | None
    """The disease: covid19, influenza, or a TOML file. By default it is latent for 3 days and infectious for 5."""
    r0: float | str | tuple[float, float] | None
    """How many others a case infects when nobody is immune and no action is taken, or a range such as 1.8..2.6. By default it is the disease's own, or else 2.5."""
    doubling_days: float | str | tuple[float, float] | None
    """In place of R0: the days in which new infections double while no action is taken, or a range."""
    beta: float | str | tuple[float, float] | None
    """In place of R0: the transmission rate itself. It stays as given when the data changes."""
    fit: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    """In place of R0: a table of dates and numbers of cases, from which the growth is estimated."""
    latent_days: int | None
    """A fixed number of days between a person's infection and their being infectious. By default it is the disease's own, or else 3."""
    infectious_days: int | None
    """A fixed number of days for which a person is infectious. By default it is the disease's own, or else 5."""
    days: int | None
    """The days over which outcomes are counted. By default they are counted until the outbreak has run its course, for at most two years."""
    hold: int | None
    """The days for which measures are held, and over which their cost is averaged. By default they are held for 120 days or, if the days that count are given, to the end of those."""
    start_day: int | None
    """The day on which the measures begin. By default it is day 0, which is today."""
    runs: int | None
    """The number of runs behind each figure. By default, simulate makes 50."""
    seed: int | None
    """The same seed gives the same result. Default: 0."""

class OutbreakOptions(Scenario, total=False):
    period: int | None
    """Let the plan change every so many days of the hold, and choose when to spend."""
    isolation_days: int | None
    """The days for which an isolation lasts and is paid for. By default there are 10."""

class PlanningRequest(Rules, OutbreakOptions, total=False):
    objective: str | None
    """What to minimise. Of one day's risk: its total, or its l2 norm or max, which favour the worst-off. Of a simulated outbreak: infections, admissions, deaths, or the peak number who are infectious. Default: 'total'."""
    model: Model | str | None
    """The risk model: realistic, or paper for the paper's problem to the letter. By default it is realistic, unless the method is paper."""
    interventions: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    """A table of further measures to choose from, such as masks, tests and vaccines. The name example gives the table that comes with graphopt."""
    cluster: str | None
    """Spread the simulated outbreaks, or the runs for stability, over Dask: a scheduler's address, or local."""

class CurveRequest(PlanningRequest, total=False):
    ...

class SolveOptions(TypedDict, total=False):
    method: str | None
    """How to search: best gives a plan and a lower bound, paper is Popa's heuristic, and exact proves the optimum of a small case. Default: 'best'."""
    gap: float | str | None
    """Search until the plan is proved to be this near the best: 0.01%, or as a fraction 0.0001."""
    time_limit: float | None
    """Stop searching after this many seconds, as Ctrl-C does, and keep the best plan so far."""
    seed: int | None
    """The same seed gives the same result, unless the search is cut short. Default: 0."""

class SearchRequest(PlanningRequest, SolveOptions, total=False):
    write_model: str | os.PathLike[str] | None
    """A file to which the integer programme is also written, in MPS format."""
    replace: bool | None
    """Let the integer programme overwrite a file that graphopt did not write. Default: False."""

class EvaluateRequest(SearchRequest, total=False):
    close: str | Iterable[str] | None
    """The ids of facilities to close."""
    isolate: str | Iterable[str] | None
    """The ids of people to isolate."""
    cap: Mapping[str, float | str] | None
    """Facilities to cap, each id with the share of its capacity that stays open."""
    close_where: str | Iterable[str] | None
    """Close every facility that meets a condition such as category=bar, unless it is protected."""
    isolate_where: str | Iterable[str] | None
    """Isolate every person who meets a condition such as age>=80, unless they are protected."""
    apply: str | Iterable[str] | None
    """Apply a measure from the table of interventions: to all its targets with NAME, or to some with NAME:ID or NAME:CONDITION."""
    schedule: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    """For an outbreak objective, a table of measures with their days. Its columns are measure (close, cap, isolate or an intervention's name), target (an id or a condition), from_day, to_day and capacity."""
    plan: Plan | str | None
    """Score an earlier plan again, on today's data. Options that are not given are that plan's own."""

class ExperimentRequest(TypedDict, total=False):
    out: str | os.PathLike[str] | None
    """The folder in which to write a PNG picture and a CSV file for each experiment."""
    runs: int | None
    """The number of populations to generate for each setting. The default is 30, or 2 for a quick run."""
    quick: bool | None
    """Take under a minute, with fewer runs and a shorter search. This shows the shapes of the figures, but settles few claims. Default: False."""
    seed: int | None
    """The seed of the first population. The others take the following numbers, so the same seed gives the same result. Default: 0."""
    replace: bool | None
    """Overwrite files that no experiment wrote. Default: False."""
    cluster: str | None
    """Distribute the runs with Dask: give a scheduler's address, or local for processes on this machine. The result is the same."""

class ExplainRequest(TypedDict, total=False):
    interventions: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    """A table of interventions whose rows take the place of the plan's own rows of the same names."""

class GenerationRequest(TypedDict, total=False):
    facilities: int | None
    """The number of facilities. Default: 500."""
    min_size: int | None
    """The fewest visitors that a facility has. Default: 4."""
    max_size: int | None
    """The most visitors that a facility has. Default: 1000."""
    alpha: float | None
    """The exponent of the power law of facilities' sizes. Default: 1.1."""
    activities: float | None
    """The mean number of facilities that a person visits. Default: 4."""
    alpha2: float | None
    """The exponent of the power law of infection probabilities. Default: 2."""
    min_probability: float | None
    """The lowest infection probability. Default: 0.001."""
    mu: float | None
    """Closing a facility costs its size to the power x. This is the mean of x. Default: 1.1."""
    sigma: float | None
    """The standard deviation of the exponent x in the cost of a closure. Default: 0.5."""
    isolation_factor: float | None
    """The cost of isolating everybody, divided by the cost of closing everything. Default: 1."""
    seed: int | None
    """The random seed. The same seed gives the same population. Default: 0."""

class LoadOptions(TypedDict, total=False):
    people: str | os.PathLike[str] | pd.DataFrame | None
    """A table of people's infection probabilities, costs and attributes, joined by id."""
    facilities: str | os.PathLike[str] | pd.DataFrame | None
    """A table of facilities' costs and attributes, joined by id."""
    categories: str | os.PathLike[str] | pd.DataFrame | Sequence[str | os.PathLike[str] | pd.DataFrame] | None
    """One or more tables of values by category, age range or another property. A value given by id takes precedence."""
    cases: str | os.PathLike[str] | pd.DataFrame | Iterable[Any] | None
    """A line list of known cases: ids, with or without dates of onset or test. A case is current for 10 days, and immune after that."""
    as_of: str | dt.date | None
    """The date of day 0, from which the days of the cases are counted. By default it is that of the latest case."""
    prevalence: float | str | None
    """The infection probability of people who have none of their own, such as 0.02 or 2%. Beside a line list the default is lowered to one unreported infection for each current case. Default: 0.01."""
    fill_missing: bool | None
    """Give defaults to the empty cells of a column that is otherwise filled, instead of refusing them. Default: False."""
    sections: str | os.PathLike[str] | pd.DataFrame | None
    """A table of class meetings, with their rooms, days and times. The source is then a table of enrolments, which is joined to it by the id of the section."""
    columns: Mapping[str, str] | Sequence[str] | None
    """The column for each role whose column has an unusual name. The roles include person, facility, start, end, duration, time, date, weekdays, direction, outcome, section, later_starts, later_ends, break_starts, break_ends, share, category, within, id, onset and closure_cost. A name such as floor+zone joins two columns into one id, and ROLE=none says that no column has the role."""
    in_codes: str | int | Iterable[str | int] | None
    """The values of the direction column that mean an entry, such as 0 or I,IN. Letter case is ignored."""
    out_codes: str | int | Iterable[str | int] | None
    """The values of the direction column that mean an exit, such as 1 or O,OUT. Letter case is ignored."""
    header: str | Sequence[str] | None
    """The names of the columns of a text file that has no header."""
    sheet: str | None
    """Read only this sheet of a workbook."""
    encoding: str | None
    """The encoding of text that is not UTF-8, UTF-16 or Windows-1252, such as cp1251."""
    decimal: str | None
    """The decimal mark, point or comma, if the file does not show which it uses."""
    date_format: str | None
    """How dates are written: DD/MM/YYYY, MM/DD/YYYY or a strptime pattern."""
    skip_bad_rows: bool | None
    """Leave out the rows of a log that cannot be read, instead of refusing the log. Default: False."""
    rejects: str | os.PathLike[str] | None
    """The CSV file to which the skipped bad rows are written, each with its fault."""
    cluster: str | None
    """The address of a Dask scheduler, or "local", on which to process a large log of stays or check-ins. Its workers must see the files at the same path. It needs graphopt's dask extra."""
    recipe: str | os.PathLike[str] | Mapping[str, Any] | None
    """Repeat the choices that a recipe holds, and refuse a file whose layout has changed since it was saved. Options that are given beside it take precedence."""
    save_recipe: str | os.PathLike[str] | None
    """The TOML file to which every choice of this load, given or inferred, is written as a recipe."""
    time_unit: str | None
    """The unit of times and durations that are bare numbers: seconds, minutes, hours, days, or a period such as 30min."""
    timezone: str | dt.tzinfo | None
    """The time zone of times that have no offset, and in which days begin, such as Europe/Paris."""
    from_date: str | dt.date | None
    """The first day of a log to use, such as 2024-03-01."""
    to_date: str | dt.date | None
    """The last day of a log to use. That day is included."""
    weekdays: str | Iterable[str] | None
    """The days of the week to use, such as mon-fri or sat,sun."""
    days: int | None
    """The number of days to average over. By default it is the number that the log spans."""
    stay: str | dt.timedelta | None
    """The longest that a check-in lasts, such as 45min, and the length of a stay that has no end. For a check-in the default is 1h."""
    hours: Mapping[str, float | str] | Sequence[str] | None
    """For an RTI/FRED population, the hours a day at work, school and home. By default people spend 8 at work, 8 at school and the rest at home."""
    co_presence: bool | None
    """Whether risk follows how long people really overlap at each facility. By default it does in a log with clock times, except under the paper's model. Ask for it to have it there too."""
    sample_share: float | str | None
    """The share of a population that the data samples. Transmission outside residences is divided by it."""
    panel_share: float | str | None
    """For SafeGraph patterns, the share of residents whose phones are in the panel. By default it comes from the panel summary, or is 10% if there is none."""

class SeparationRequest(TypedDict, total=False):
    budget: float | str | None
    """Find the best plan for this amount, or for a share such as 10% of the cost of all measures (for visits, of all closures). Give either a budget or a target."""
    target: int | None
    """Find the cheapest plan with at least this many groups (count), with no group of more people than this (size), or with at most this many groups that break a limit (mixing)."""
    threshold: float | str | None
    """Drop the contacts whose probability ends at or below this fraction or percentage. Default: 0."""
    picture: str | os.PathLike[str] | None
    """A .png, .svg or .pdf file in which to draw the groups before and after."""
    max_vulnerability: float | None
    """The limit on the sum of the vulnerabilities of a group's members."""
    max_mixing: float | None
    """The limit on a group's mixing, which is summed over all pairs of its members."""
    mixing: str | None
    """How a pair's mixing follows from their two infection probabilities: product is max · (1 − min), and difference is max − min. Default: 'product'."""
    method: str | None
    """How to search: heuristic finds a good plan, exact goes on to prove the optimum, and auto attempts that proof only for a small problem. Default: 'auto'."""
    time_limit: float | None
    """Stop searching after this many seconds, and take the best plan so far."""
    seed: int | None
    """The seed of the search. The same seed gives the same plan, unless the search is stopped early. Default: 0."""

class SimulateRequest(Scenario, total=False):
    interventions: str | os.PathLike[str] | pd.DataFrame | Iterable[Mapping[str, Any]] | None
    """A table of interventions whose rows take the place of the plan's own rows of the same names."""

class SolveRequest(SearchRequest, total=False):
    target: float | str | None
    """In place of a budget: find the cheapest plan that leaves at most this share of the objective, such as 25%."""
    stability: int | None
    """Solve this many times more with perturbed costs and probabilities, and under each kind of mixing, to see how often each facility is chosen. Default: 0."""
    max_beds: float | None
    """In place of a budget: find the cheapest plan that keeps the hospital beds in use under this number in 9 runs of 10."""

class ReportRequest(Scenario, total=False):
    by: str | Iterable[str] | None
    """The properties by which to group people. By default, age and others that have few values."""
    name_people: bool | None
    """List who is isolated, and show homes and small groups. A new file is then readable by you alone. Default: False."""
    title: str | None
    """The heading of the report."""
    boundaries: str | os.PathLike[str] | Mapping[str, Any] | None
    """A GeoJSON file of outlines to draw on the map."""
    replace: bool | None
    """Overwrite a file that is not a report. Default: False."""
    simulate: bool | None
    """Add the curves of a simulated epidemic. Any option of the epidemic implies this. Default: False."""
