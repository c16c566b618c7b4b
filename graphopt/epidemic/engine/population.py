"""The people, their visits and the disease, as the arrays from which worlds are sampled."""

import numpy as np
import numpy.typing as npt

from graphopt.epidemic.ensemble import Ensemble
from graphopt.epidemic.worlds.arrays import Population
from graphopt.epidemic.worlds.sampling import fill_alias_tables
from graphopt.model.problem import Floats, Indices, group_and_position, sums

MOST_PEOPLE = 3_000_000
MOST_VISITS = 20_000_000
MOST_CONTACTS = 60_000_000  # In one world.


class Size:
    """How large an ensemble's worlds are. It is found from the rows, and so is quick for any headcount."""

    def __init__(self, ensemble: Ensemble) -> None:
        problem, hosts, self._ensemble = ensemble.mixing.everyone_infectious, ensemble.hosts, ensemble
        self.members, place = hosts.members, problem.facility
        # These arrays have an entry for each of the problem's visits, and describe one member's copy of it.
        self.copies = np.where(problem.receives > 0, self.members[problem.person], 0).astype(np.float64)
        headcount = np.where(self.copies > 0, hosts.headcount[problem.person], 1)
        exposed = problem.receives / headcount * hosts.susceptibility[problem.person]
        exposed_there = sums(place, exposed * self.copies, problem.facilities)[place]
        self._visitors = sums(place, self.copies, problem.facilities)[place]
        self.share = np.divide(exposed, exposed_there, out=np.zeros(len(place)), where=exposed_there > 0)
        self.rate = problem.emits / headcount * exposed_there * (self._visitors > 1)
        self.people, self.visits = float(hosts.headcount.sum()), float(self.copies.sum())

    def contacts(self, beta: float | None = None) -> float:
        """Return the mean number of contacts in a world, or a little more. By default β is the highest."""
        daily = np.minimum((max(self._ensemble.betas) if beta is None else beta) * self.rate, self._visitors)
        return float((self.copies * daily).sum()) * self._ensemble.disease.mean_infectious_days

    def beyond_limit(self) -> tuple[str, float, int] | None:
        """Return what the worlds have too many of, if anything, with its number and its limit."""
        sizes = (
            ("people", self.people, MOST_PEOPLE),
            ("visits", self.visits, MOST_VISITS),
            ("contacts", self.contacts(), MOST_CONTACTS),
        )
        return next((each for each in sizes if each[1] > each[2]), None)


def population_of(ensemble: Ensemble, size: Size) -> Population:
    """Return the arrays of an ensemble. A row with a headcount becomes that many people."""
    problem, hosts, disease = ensemble.mixing.everyone_infectious, ensemble.hosts, ensemble.disease
    first_member, row = starts_of(size.members), np.repeat(np.arange(problem.people), size.members)

    # The problem's visits are sorted by facility, and so are their copies.
    visit, member = group_and_position(size.copies.astype(np.int64))
    place, visitor = problem.facility[visit], first_member[problem.person[visit]] + member
    by_person = np.argsort(visitor, kind="stable")
    is_home = np.zeros(problem.facilities, dtype=bool)
    is_home[problem.facility[problem.fixed]] = True

    def chances(of_rows: Floats | None) -> Floats:
        return np.zeros(len(row)) if of_rows is None else np.array(of_rows[row], dtype=np.float64)

    people = Population(
        first_visit=starts_of(np.bincount(visitor, minlength=len(row))),
        visit_place=place[by_person],
        visit_rate=size.rate[visit[by_person]],
        first_visitor=starts_of(np.bincount(place, minlength=problem.facilities)),
        visitor=visitor,
        visitor_share=size.share[visit],
        keep_chance=np.empty(len(visit), dtype=np.float32),
        alias=np.empty(len(visit), dtype=np.int32),
        is_home=is_home,
        first_member=first_member,
        case_chance=np.array([state.first_case[row] for state in ensemble.states], dtype=np.float32),
        days_behind=np.array([state.days_infectious[row] for state in ensemble.states], dtype=np.int32),
        admission=chances(hosts.admission),
        death=chances(hosts.death),
        stay_days=hosts.stay_days[row],
        band=hosts.band[row],
        latent_cdf=_cumulative(disease.latent),
        infectious_cdf=_cumulative(disease.infectious),
        infectiousness=disease.infectiousness_levels(),
        admission_delay=int(disease.admission_delay_days),
    )
    fill_alias_tables(people, np.empty(len(visit)), np.empty(len(visit), dtype=np.int32))
    return people


def starts_of(counts: npt.NDArray[np.integer]) -> Indices:
    """Return where each group starts when groups of these sizes are laid end to end, and then their end."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)


def _cumulative(chances: tuple[float, ...]) -> Floats:
    cumulative = np.cumsum(chances, dtype=np.float64)
    return np.asarray(cumulative / cumulative[-1])
