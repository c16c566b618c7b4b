"""Policies side by side, in worlds that no search has seen."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import numpy.typing as npt

from graphopt.epidemic import intervals
from graphopt.epidemic.engine.batches import Worlds
from graphopt.epidemic.engine.population import expected_contacts
from graphopt.epidemic.engine.sampler import sampling
from graphopt.epidemic.search.cheapest import BEDS_CERTAINTY
from graphopt.epidemic.search.goals import ENDPOINTS
from graphopt.epidemic.worlds.arrays import FIRST_CASES, PEAK_DAY, Details
from graphopt.model.problem import Floats
from graphopt.model.schedule import Schedule
from graphopt.model.schema import FACILITY_FIGURES, PERSON_FIGURES
from graphopt.planning.context import PlanningContext
from graphopt.planning.outbreak.setting import MOST_CONTACTS, OutbreakSetting, Purpose
from graphopt.planning.scenario import Timing

Figures = dict[str, Any]

_LOWER, _HIGHER = 0.7, 1.3  # The factors on R0 at which a plan is tried again.
_RATES_IN_A_RANGE = 10
_FEWEST_RUNS = 4


@dataclass(frozen=True, eq=False)
class Comparison:
    """Some policies' runs in the same worlds. The first two policies are ``none`` and ``plan``."""

    context: PlanningContext
    setting: OutbreakSetting
    policies: Mapping[str, Schedule]
    worlds: Worlds
    totals: Floats  # Worlds × policies × totals.
    details: Details | None = None

    @classmethod
    def run(
        cls, context: PlanningContext, setting: OutbreakSetting, policies: Mapping[str, Schedule], runs: int
    ) -> "Comparison":
        """Run the plan and its rivals, and no action, in the setting's own outbreak."""
        policies, worlds = {"none": setting.no_action(context), **policies}, reported_worlds(setting, runs)
        return cls(
            context,
            setting,
            policies,
            worlds,
            *setting.sampler.detailed([*policies.values()], worlds, mapped=2),
        )

    def objective(self, policy: str) -> Floats:
        """Return the objective's value in each run of a policy."""
        return self.totals[:, list(self.policies).index(policy), self.setting.endpoint.column]

    def mean(self, policy: str) -> float:
        return float(self.objective(policy).mean())

    @cached_property
    def timing(self) -> Timing:
        """The setting's timing, which ends with the longest of these runs unless the user set its days."""
        if self.details is None:
            return self.setting.timing
        timing, active_days = self.setting.timing, np.flatnonzero(self.details.infectious.any(axis=(0, 1)))
        last = int(active_days.max(initial=0))
        may_be_latent = last + len(self.setting.epidemic.disease.latent) >= timing.days
        return timing if may_be_latent else timing.as_run(last)

    @property
    def first_cases(self) -> float:
        return float(self.totals[:, 0, FIRST_CASES].mean())

    def figures(self, policy: str) -> Figures:
        """Return one policy's entry in :attr:`Plan.outbreak`."""
        position, hosts = list(self.policies).index(policy), self.setting.epidemic.hosts
        totals = self.totals[:, position]
        found: Figures = {"cost": self.policies[policy].cost(self.context.problem)}
        for name, endpoint in ENDPOINTS.items():
            drawn = totals[:, endpoint.drawn_column]
            found |= estimate(name, drawn if name == "beds" else totals[:, endpoint.column])
            found[f"{name}_range"] = list(intervals.of_runs(drawn))
            if name == "beds":
                found["beds_9_in_10"] = float(np.quantile(drawn, BEDS_CERTAINTY, method="inverted_cdf"))
            if endpoint.weight and getattr(hosts, endpoint.weight) is None:
                found |= {key: None for key in found if key.startswith(name)}
        found["peak_day"] = float(totals[:, PEAK_DAY].mean())
        found |= estimate("averted", self.objective("none") - self.objective(policy))
        found |= estimate("excess", self.objective(policy) - self.objective("plan"))
        if self.details is not None:
            infectious = self.details.infectious[:, position, : self.timing.days]
            found["by_age"] = self._by_age(self.details.by_band[position] / len(totals), found)
            found["infectious"] = infectious.mean(axis=0).round(3).tolist()
            found["infectious_range"] = np.quantile(infectious, intervals.TAILS, axis=0).T.round(3).tolist()
        return found

    def node_figures(self) -> dict[str, npt.NDArray[np.float32]] | None:
        """Return each person's chance of infection and each facility's infections, before and after."""
        if self.details is None:
            return None
        members = np.diff(self.setting.sampler.people.first_member)
        row = np.repeat(np.arange(len(members)), members)
        of_rows = [
            np.bincount(row, each, len(members)) / np.maximum(members, 1) for each in self.details.infected
        ]
        sums = zip((*PERSON_FIGURES, *FACILITY_FIGURES), (*of_rows, *self.details.infected_at), strict=True)
        return {name: (values / len(self.worlds)).astype(np.float32) for name, values in sums}

    def sensitivity(self, policies: tuple[str, ...]) -> list[Figures]:
        """Compare the policies again at a lower and a higher R0. For a range of R0, those are its ends."""
        setting, transmission = self.setting, self.setting.epidemic.transmission
        low, high = transmission.betas[0], transmission.betas[-1]
        if low == high:
            low, high = (transmission.beta_at(factor * transmission.r0) for factor in (_LOWER, _HIGHER))
        if expected_contacts(setting.sampler.people, high) > MOST_CONTACTS:
            high = transmission.betas[-1]
        schedules, entries = {name: self.policies[name] for name in policies}, []
        for beta in (low, high):
            worlds = setting.source(Purpose.SENSITIVITY, [beta]).take(
                max(len(self.worlds) // 3, _FEWEST_RUNS)
            )
            totals = setting.sampler.totals([*schedules.values()], worlds)
            there = replace(self, policies=schedules, worlds=worlds, totals=totals, details=None)
            rates = {"r0": transmission.curve.r0_at(beta), "beta": beta}
            entries.append(rates | {name: there.figures(name) for name in policies})
        return entries

    def averted_by(self, day: int, column: int, runs: int | None = None) -> Floats:
        """Return what the plan has taken off one of the totals by a day, in each of the first runs."""
        people, worlds = self.setting.sampler.people._replace(days=day), self.worlds[:runs]
        with sampling(people, len(self.setting.epidemic.hosts.band_names), worlds.betas.max()) as sampler:
            totals = sampler.totals([self.policies["none"], self.policies["plan"]], worlds)[:, :, column]
        return totals[:, 0] - totals[:, 1]

    def in_the_end(self) -> Figures:
        """Return what the plan averts once the outbreak is over, and how much of its gain comes later."""
        at_last = counted = self.objective("none") - self.objective("plan")
        if not self.timing.until_over and self.policies["plan"].timed:
            at_last = self.averted_by(self.timing.days_to_the_end, self.setting.endpoint.column)
        return estimate("averted_in_the_end", at_last) | estimate("averted_later", counted - at_last)

    def _by_age(self, means: Floats, whole: Figures) -> dict[str, Figures]:
        names = self.setting.epidemic.hosts.band_names
        people = np.bincount(self.setting.sampler.people.band, minlength=len(names))
        return {
            band: {"people": int(count)}
            | {
                name: None if whole[name] is None else float(of_band[ENDPOINTS[name].column])
                for name in ("infections", "admissions", "deaths")
            }
            for band, count, of_band in zip(names, people, means, strict=True)
            if count
        }


def reported_worlds(setting: OutbreakSetting, runs: int, purpose: Purpose = Purpose.REPORT) -> Worlds:
    """Return the worlds from which figures are reported. Over a range of R0, they are spread evenly."""
    transmission = setting.epidemic.transmission
    betas = transmission.betas_of_runs(min(runs, _RATES_IN_A_RANGE)) if len(transmission.betas) > 1 else None
    return setting.source(purpose, betas).take(runs)[:runs]


def estimate(name: str, runs: Floats) -> Figures:
    """Return a mean and its 95% confidence interval, which is None for a single run."""
    return {
        name: float(runs.mean()),
        f"{name}_interval": list(intervals.of_mean(runs)) if len(runs) > 1 else None,
    }
