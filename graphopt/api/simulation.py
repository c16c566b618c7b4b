"""Testing a plan in a simulated epidemic."""

from typing import Any

from graphopt.api.signatures import operation
from graphopt.epidemic.results import Simulation
from graphopt.model.plan import Plan
from graphopt.model.tables import Data, checked
from graphopt.planning import simulation
from graphopt.planning.context import PlanningContext
from graphopt.planning.requests import SimulateRequest


@operation(SimulateRequest)
def simulate(data: Data, plan: Plan, **options: Any) -> Simulation:
    """Run an epidemic under a plan, under no action, and under two rules of thumb at the plan's cost.

    A susceptible person u is infected on a day with chance 1 − exp(−β · s(u) · r(u)). Here s is their
    susceptibility, and r is the risk of the plan's model, with the people who are infectious that day in
    place of ``infection_probability``. That column gives the first cases. All policies meet the same sampled
    worlds, on all cores. The time taken is O(runs · (people + contacts)).

    A plan for an outbreak brings its own disease, β, days and schedule, unless an option says otherwise.

    Parameters
    ----------
    data : Data
        The population. If it has changed since the plan was made, the result is marked ``stale``.
    plan : Plan
        The plan to test.
    {options}

    Returns
    -------
    Simulation
        The infections, peak, admissions, deaths and beds under each policy, with their intervals. They are a
        scenario, and not a forecast.

    Raises
    ------
    InputError
        If an option is wrong, or the population cannot reach the growth that is asked for.

    Examples
    --------
    >>> import graphopt
    >>> data = graphopt.generate(facilities=50, max_size=200)
    >>> result = graphopt.simulate(data, graphopt.solve(data, "10%"), runs=5)
    >>> result.plan.infections < result.none.infections
    True
    """
    request = SimulateRequest.from_keywords(**options)
    return simulation.simulate(PlanningContext.from_plan(plan, checked(data)), plan, request)
