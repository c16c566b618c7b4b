"""One run of the epidemic, day by day.

Each person has a resistance, drawn from the unit exponential distribution, and is infected on the day that
their hazards add up to more than it (Sellke's construction). That is the same as a daily chance of
1 − exp(−hazard), but needs one draw a person and not one a day. It also pairs the policies: given the same
seed, they meet the same first cases and the same resistances.

A row of S susceptible people keeps only its least resistance, which is exponential with rate S. Once that is
passed by an amount x, each of the others has been infected with chance 1 − exp(−x). The rest start afresh.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from graphopt.epidemic.cases import Cohorts, Counts, Illnesses, Rows
from graphopt.epidemic.disease import Disease
from graphopt.epidemic.hosts import Hosts
from graphopt.epidemic.mixing import Mixing
from graphopt.model.interventions import Measures
from graphopt.model.problem import Floats
from graphopt.model.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One run. Admissions and deaths are those of the people who are infected in it, whenever they follow."""

    first_cases: int
    cumulative: Floats  # For each day: the infections up to its end, the first cases included.
    infectious: Floats  # For each day.
    active: float  # The people who are latent or infectious after the last day.
    # These are the sums of the infected people's chances, which vary less between runs than counts do.
    admissions: float | None  # None if the hosts have no chance of admission.
    deaths: float | None
    # These are counts, from a draw for each infected person.
    drawn_admissions: int | None
    drawn_deaths: int | None
    beds: Floats | None  # For each day: the people in hospital.

    @property
    def infections(self) -> float:
        return float(self.cumulative[-1])

    @property
    def peak(self) -> float:
        return float(self.infectious.max())

    @property
    def last_active_day(self) -> int:
        """The last day on which anybody is infectious or in hospital."""
        present = self.infectious if self.beds is None else self.infectious + self.beds
        return int(np.flatnonzero(present).max(initial=0)) if not self.active else len(present) - 1

    def until(self, day: int) -> "Trajectory":
        """Return a run that was over before this day, without the empty days from then on."""
        beds = None if self.beds is None else self.beds[:day]
        return replace(self, cumulative=self.cumulative[:day], infectious=self.infectious[:day], beds=beds)


@dataclass(frozen=True, eq=False)
class DailySimulator:
    """Runs outbreaks under one schedule of measures, or under none."""

    mixing: Mixing
    hosts: Hosts
    disease: Disease
    days: int
    schedule: Schedule | None = None

    def run(self, beta: float, seed: int, run: int) -> Trajectory:
        """Return one run. Whoever is infected on day d is infectious from day d + 1 + their latent days.

        It takes two sparse products, and so O(visits) time, for each day on which anybody is infectious.
        """
        hosts, rng = self.hosts, np.random.default_rng([seed, run])
        members = _whole(hosts.headcount, rng)
        first = _first_cases(members, hosts.first_case, rng)
        susceptible = _Susceptible(members - first, beta * hosts.susceptibility, rng)
        illnesses = Illnesses(self.disease, members, np.random.default_rng([seed, run, 1]))

        rows, phase = np.flatnonzero(first), self._phases[0]
        cases = [illnesses.first_cases(rows, first[rows], hosts.days_infectious)]
        severity = [phase.severity[cases[0].row]]
        # Those who are latent or infectious are either at large, or have been found by a test.
        at_large, found = cases[0].only(cases[0].end > 0), cases[0].only(np.zeros(len(cases[0].row), bool))
        infected_by_day = np.zeros(self.days)
        for day in range(self.days):
            if not len(at_large.row) + len(found.row):
                break
            phase = self._phases.get(day, phase)
            if phase.detection is not None:
                chance = phase.detection[at_large.row] * (at_large.start <= day)
                found_today, at_large = illnesses.split(at_large, chance)
                found = Cohorts.joined([found, found_today])
            if len(found.row) or (at_large.start <= day).any():
                rows, people = susceptible.expose(phase.risks(at_large, found, day))
                cases.append(illnesses.infected(rows, people, day))
                severity.append(phase.severity[cases[-1].row])
                infected_by_day[day] = people.sum()
                at_large = Cohorts.joined([at_large.only(at_large.end > day + 1), cases[-1]])
            if len(found.row):
                found = found.only(found.end > day + 1)
        cumulative = first.sum() + infected_by_day.cumsum()
        return self._summary(
            int(first.sum()), cumulative, Cohorts.joined(cases), np.concatenate(severity), illnesses
        )

    @cached_property
    def _phases(self) -> dict[int, "_Phase"]:
        """The conditions from day 0, and from each later day on which they change."""
        problem = self.mixing.everyone_infectious
        schedule = self.schedule or Schedule(problem.people, problem.facilities, self.days)
        detects = any(each.measure.intervention.detects for each in schedule)
        return {
            day: _Phase.of(self.mixing, schedule.working_on(day), anyone_found=detects)
            for day in schedule.changes(self.days)
        }

    def _summary(
        self, first_cases: int, cumulative: Floats, cases: Cohorts, severity: Floats, illnesses: Illnesses
    ) -> Trajectory:
        hosts = self.hosts
        admissions = deaths = drawn_admissions = drawn_deaths = beds = None
        if hosts.admission is not None:
            chance = hosts.admission[cases.row] * severity
            admitted = illnesses.severe(cases, chance)
            arrival = cases.start + self.disease.admission_delay_days
            admissions, drawn_admissions = float(np.sum(cases.people * chance)), int(admitted.sum())
            beds = _present(admitted, arrival, arrival + hosts.stay_days[cases.row], self.days)
        if hosts.death is not None:
            chance = hosts.death[cases.row] * severity
            deaths, drawn_deaths = (
                float(np.sum(cases.people * chance)),
                int(illnesses.severe(cases, chance).sum()),
            )
        infectious = _present(cases.people, cases.start, cases.end, self.days)
        active = float(cases.people[cases.end > self.days].sum())
        return Trajectory(
            first_cases,
            cumulative,
            infectious,
            active,
            admissions,
            deaths,
            drawn_admissions,
            drawn_deaths,
            beds,
        )


@dataclass(frozen=True, eq=False)
class _Phase:
    """The conditions while one set of measures works."""

    emitting: "csr_array[np.float64]"
    emitting_once_found: "csr_array[np.float64]"  # Only the visits that an isolated person keeps.
    receiving: "csr_array[np.float64]"
    detection: Floats | None  # For each row: the daily chance of being found. None if nobody is tested.
    severity: Floats  # For each row: a factor on the chances of admission and death.

    @classmethod
    def of(cls, mixing: Mixing, measures: Measures, *, anyone_found: bool) -> "_Phase":
        problem = mixing.everyone_infectious
        if any(len(measure.targets) for measure in measures):
            kept = 1 - measures.lost(problem)
            emits, receives = (measures.visit_factors(problem, effect) for effect in ("emits", "receives"))
            mixing = mixing.scaled(kept * emits, kept * receives)
        once_found = mixing.thinned(problem.fixed.astype(np.float64)) if anyone_found else mixing
        detection = 1 - measures.person_factors(problem, "detects")
        return cls(
            mixing.emitting,
            once_found.emitting,
            mixing.receiving,
            detection if detection.any() else None,
            measures.person_factors(problem, "severity"),
        )

    def risks(self, at_large: Cohorts, found: Cohorts, day: int) -> Floats:
        """Return r(u) for a susceptible member of each row."""
        rows = len(self.severity)
        at_facilities = self.emitting @ np.bincount(
            at_large.row, at_large.infectiousness * (at_large.start <= day), rows
        )
        if len(found.row):
            at_facilities += self.emitting_once_found @ np.bincount(found.row, found.infectiousness, rows)
        return np.asarray(self.receiving @ at_facilities)


class _Susceptible:
    """Resistances are kept in units of r(u): divided by β and by the row's susceptibility."""

    def __init__(self, members: Counts, beta: Floats, rng: np.random.Generator) -> None:
        self._members, self._beta, self._rng = members, beta, rng
        self._resistance = self._least_resistance(beta * members)

    def expose(self, risk: Floats) -> tuple[Rows, Counts]:
        """The rows in which a day at this risk infects anybody, and how many in each."""
        self._resistance -= risk
        rows = np.flatnonzero(self._resistance < 0)
        cases, others = np.ones(len(rows), dtype=np.int64), self._members[rows] - 1
        if others.any():
            more = self._rng.binomial(others, -np.expm1(self._beta[rows] * self._resistance[rows]))
            cases, self._members[rows] = cases + more, others - more
            self._resistance[rows] = self._least_resistance(self._beta[rows] * (others - more))
        else:
            self._resistance[rows] = np.inf
        return rows, cases

    def _least_resistance(self, rate: Floats) -> Floats:
        draws, least = self._rng.standard_exponential(len(rate)), np.full(len(rate), np.inf)
        np.divide(draws, rate, out=least, where=rate > 0)
        return least


def _whole(headcount: Floats, rng: np.random.Generator) -> Counts:
    """Round up with the chance of the fraction, which keeps the mean."""
    whole = np.floor(headcount)
    return whole.astype(np.int64) + (rng.random(len(whole)) < headcount - whole)


def _first_cases(members: Counts, probability: Floats, rng: np.random.Generator) -> Counts:
    """A binomial draw for each row. For one person, a comparison is several times quicker."""
    cases, groups = members * (rng.random(len(members)) < probability), np.flatnonzero(members > 1)
    cases[groups] = rng.binomial(members[groups], probability[groups])
    return cases


def _present(people: Counts, start: Counts, end: Counts, days: int) -> Floats:
    """Return how many people are present on each day, if each group is so from ``start`` until ``end``."""
    arrive, leave = (np.bincount(day.clip(0, days), people, days + 1) for day in (start, end))
    return np.cumsum(arrive - leave, dtype=np.float64)[:days]
