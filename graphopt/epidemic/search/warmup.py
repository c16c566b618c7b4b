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
from graphopt.epidemic.search.laboratory import PlanEvaluator
from graphopt.epidemic.search.space import DecisionSpace
from graphopt.model.decisions import DecisionTable
from graphopt.model.problem import RiskProblem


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
    table = DecisionTable(
        problem=pair,
        headcount=ones,
        protected=pair.protected,
        ruled_out=pair.protected,
        required=pair.protected,
        likely_cases=no,
    )
    space = DecisionSpace(table, [0, 1], (0, 1), 1)
    with sampling(population_of(Mixing(pair, ones), hosts, disease, days=1), bands=1, beta=1) as sampler:
        evaluator = PlanEvaluator(space, sampler, WorldSource(0, 0, [1]), ENDPOINTS["infections"], effort=0)
        estimates = Estimates(evaluator, space.options_in())
        estimates.update(space.nothing(), 1, memory=0)
        evaluator.scores(pack(space, estimates.options, estimates.value, 1), 1)
