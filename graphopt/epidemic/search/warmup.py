"""The warm-up run that compiles the kernels of ``epidemic.worlds``, or loads them from the cache."""

import numpy as np

from graphopt.epidemic.disease import Disease, exactly
from graphopt.epidemic.engine.population import population_of
from graphopt.epidemic.engine.sampler import WorldSource, sampling
from graphopt.epidemic.hosts import Hosts
from graphopt.epidemic.mixing import Mixing
from graphopt.epidemic.search.estimates import Estimates
from graphopt.epidemic.search.goals import ENDPOINTS
from graphopt.epidemic.search.knapsack import pack
from graphopt.epidemic.search.laboratory import Laboratory
from graphopt.epidemic.search.menu import Family, Menu
from graphopt.model.interventions import CLOSURE
from graphopt.model.problem import RiskProblem
from graphopt.model.schedule import Schedule
from graphopt.model.void_measures import Absences


def warm_up() -> None:
    """Call every kernel once on two people, so that none is compiled in the middle of a timed search."""
    ones, zeros, no = np.ones(2), np.zeros(2, dtype=np.int32), np.zeros(2, dtype=bool)
    pair = RiskProblem(
        2,
        np.arange(2, dtype=np.int32),
        zeros,
        ones,
        ones,
        ones,
        no,
        np.ones(3),
        np.zeros(3, bool),
        ones,
        ones[:1],
    )
    hosts = Hosts(
        headcount=ones,
        first_case=ones / 2,
        days_infectious=zeros,
        susceptibility=ones,
        admission=None,
        death=None,
        stay_days=zeros,
        band=zeros.astype(np.intp),
        band_names=("all",),
    )
    disease = Disease(name="warm-up", latent=exactly(0), infectious=exactly(1))
    the_place = np.zeros(1, dtype=np.intp)
    family, absences = Family((CLOSURE,), the_place, the_place, ones[:1]), Absences(ones > 0, days=1)
    menu = Menu([family], Schedule(2, 1, hold=1), [0, 1], absences)
    with sampling(population_of(Mixing(pair, ones), hosts, disease, days=1), bands=1, beta=1) as sampler:
        laboratory = Laboratory(menu, sampler, WorldSource(0, 0, [1]), ENDPOINTS["infections"], effort=0)
        estimates = Estimates(laboratory, menu.options_in())
        estimates.update(menu.nothing(), 1, memory=0)
        laboratory.scores(pack(menu, estimates.options, estimates.value, 1), 1)
