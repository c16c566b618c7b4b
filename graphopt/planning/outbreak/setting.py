"""One simulated outbreak in one population, ready for any number of plans to be run in it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from graphopt.epidemic.engine.compilation import KERNELS
from graphopt.epidemic.engine.population import expected_contacts, population_of
from graphopt.epidemic.engine.sampler import Sampler, WorldSource, sampling
from graphopt.epidemic.search.goals import ENDPOINTS, Endpoint
from graphopt.epidemic.search.laboratory import worlds_in_a_round
from graphopt.model.schedule import Schedule
from graphopt.planning.context import PlanningContext
from graphopt.planning.epidemic_setup import Epidemic, epidemic_for, require_outcome
from graphopt.planning.objectives import OutbreakObjective
from graphopt.planning.requests import ISOLATION_DAYS, OutbreakOptions
from graphopt.planning.scenario import Timing
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.solver.compilation import load_kernels

MOST_PEOPLE = 3_000_000
MOST_VISITS = 20_000_000
MOST_CONTACTS = 60_000_000  # In one world.

_REPORTED_ROUNDS, _FEWEST_RUNS, _MOST_RUNS = 2.2, 30, 1000


class Purpose(IntEnum):
    """What some worlds are for. Each purpose has its own stream, so no figure comes from the search's."""

    SEARCH = 1
    REPORT = 2
    SENSITIVITY = 3
    EXPLANATION = 4


@dataclass(frozen=True, eq=False)
class OutbreakSetting:
    """The outbreak and the days that a question is about. The rules are in a separate PlanningContext."""

    objective: OutbreakObjective
    options: OutbreakOptions
    epidemic: Epidemic
    sampler: Sampler

    @property
    def timing(self) -> Timing:
        return self.options.scenario.timing()

    @property
    def endpoint(self) -> Endpoint:
        return ENDPOINTS[self.objective.name]

    @property
    def isolation_window(self) -> tuple[int, int]:
        days = min(self.options.isolation_days or ISOLATION_DAYS, self.timing.hold)
        return self.timing.start_day, self.timing.start_day + days

    @property
    def runs(self) -> int:
        """The number of runs behind the figures that are reported."""
        usual = np.clip(_REPORTED_ROUNDS * worlds_in_a_round(self.sampler.size), _FEWEST_RUNS, _MOST_RUNS)
        return self.options.scenario.runs or int(usual)

    def no_action(self, context: PlanningContext) -> Schedule:
        return Schedule(context.problem.people, context.problem.facilities, self.timing.hold)

    def source(self, purpose: Purpose, betas: tuple[float, ...] | list[float] | None = None) -> WorldSource:
        return WorldSource(self.options.scenario.seed, purpose, betas or self.epidemic.transmission.betas)


@contextmanager
def outbreak_setting(
    context: PlanningContext,
    objective: OutbreakObjective,
    options: OutbreakOptions,
    cluster: str | None = None,
    *,
    needs_beds: bool = False,
) -> Iterator[OutbreakSetting]:
    """Prepare the outbreak of some options, and yield it with its threads or cluster."""
    _refuse_too_many(context)
    epidemic = epidemic_for(context, options.scenario)
    if objective.name == "deaths":
        require_outcome(epidemic, "deaths")
    if objective.name == "admissions" or needs_beds:
        require_outcome(epidemic, "admissions")
    KERNELS.compile_in_background()
    load_kernels()  # The plan for risk is always a rival. Compiling does not count against a time limit.
    KERNELS.load()
    people = population_of(epidemic.mixing, epidemic.hosts, epidemic.disease, options.scenario.timing().days)
    beta = max(epidemic.transmission.betas)
    if (contacts := expected_contacts(people, beta)) > MOST_CONTACTS:
        raise InputError(
            f"At this rate of transmission one run has {contacts:,.0f} infectious contacts, and the limit is "
            f"{MOST_CONTACTS:,}. Give a lower {option('r0')}, or choose {option('objective', 'total')}."
        )
    with sampling(people, len(epidemic.hosts.band_names), beta, cluster) as sampler:
        yield OutbreakSetting(objective, options, epidemic, sampler)


def _refuse_too_many(context: PlanningContext) -> None:
    """Refuse a population that is too large to be simulated person by person."""
    headcount = context.headcount
    sizes = {
        "people": (headcount.sum(), MOST_PEOPLE),
        "visits": (headcount[context.problem.person].sum(), MOST_VISITS),
    }
    for noun, (size, most) in sizes.items():
        if size > most:
            raise InputError(
                "An outbreak objective simulates each person, and a row with a headcount counts as that "
                f"many. This data then has {size:,.0f} {noun}, and the limit is {most:,}. The risk objective "
                f"has no such limit: choose {option('objective', 'total')}."
            )
