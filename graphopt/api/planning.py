"""Making plans from tables, and asking questions about them."""

import warnings
from collections.abc import Iterable
from typing import Any

import pandas as pd

from graphopt.api.signatures import operation
from graphopt.model.plan import Plan
from graphopt.model.tables import Data, checked
from graphopt.planning import questions
from graphopt.planning.burden import by_group
from graphopt.planning.context import PlanningContext
from graphopt.planning.requests import (
    CurveRequest,
    EvaluateRequest,
    ExplainRequest,
    PlanningRequest,
    SolveRequest,
)
from graphopt.planning.results import CurvePoint, Evaluation, Explanation


@operation(SolveRequest)
def solve(data: Data, budget: float | str | None = None, **options: Any) -> Plan:
    """Choose the facilities to close and the people to isolate within a budget.

    The plan costs at most the budget, and touches nothing that is protected. The least risk that any such
    plan leaves lies between ``plan.lower_bound`` and ``plan.risk_after``.

    With an outbreak objective, such as ``"deaths"``, the plan is judged by a simulated outbreak instead. No
    bound is then proved, and ``plan.outbreak`` has its figures beside those of two rules of thumb.

    Parameters
    ----------
    data : Data
        The population, as :func:`read` or :func:`generate` gives it.
    {options}

    Returns
    -------
    Plan
        The measures, their cost, and the risk that they leave.

    Raises
    ------
    InputError
        If the data or an option is wrong.
    UnreachableError
        If no plan reaches the target.

    References
    ----------
    Alexandru Popa, "A decision support system for optimizing the cost of social distancing in order to stop
    the spread of COVID-19".

    Examples
    --------
    >>> import graphopt
    >>> plan = graphopt.solve(graphopt.generate(facilities=20, max_size=50), budget="5%")
    >>> plan.cost <= plan.budget, plan.lower_bound <= plan.risk_after < plan.risk_before
    (True, True)
    """
    request = SolveRequest.from_keywords(budget=budget, **options)
    return questions.solve(_context(data, request), request)


@operation(CurveRequest)
def curve(data: Data, budgets: str | Iterable[float | str] | None = None, **options: Any) -> list[CurvePoint]:
    """Find what each of several budgets buys, beside what simple policies buy for the same money.

    Parameters
    ----------
    data : Data
        The population.
    {options}

    Returns
    -------
    list of CurvePoint
        One point for each budget, from the smallest to the largest.

    Raises
    ------
    InputError
        If the data or an option is wrong.

    Examples
    --------
    >>> import graphopt
    >>> small, large = graphopt.curve(graphopt.generate(facilities=20, max_size=50), ["1%", "10%"])
    >>> large.risk_after < small.risk_after
    True
    """
    request = CurveRequest.from_keywords(budgets=budgets, **options)
    warn_of(request.warnings)
    return questions.curve(_context(data, request), request)


@operation(EvaluateRequest)
def evaluate(data: Data, **options: Any) -> Evaluation:
    """Find the cost and effect of a plan of your own, and the optimiser's plan at that cost.

    Parameters
    ----------
    data : Data
        The population.
    {options}

    Returns
    -------
    Evaluation
        Your plan, with the optimiser's as ``optimised``.

    Raises
    ------
    InputError
        If an id is unknown or protected, a condition matches nothing, or the data is wrong.

    Examples
    --------
    >>> import graphopt
    >>> mine = graphopt.evaluate(graphopt.generate(facilities=20, max_size=50), close=["f1", "f2"])
    >>> mine.closed, mine.optimised.risk_after <= mine.risk_after
    (['f1', 'f2'], True)
    """
    request = EvaluateRequest.from_keywords(**options)
    return questions.evaluate(_context(data, request), request)


@operation(ExplainRequest)
def explain(data: Data, plan: Plan, id: str, *, kind: str | None = None, **options: Any) -> Explanation:
    """Say why a plan takes or leaves one facility or person.

    Parameters
    ----------
    data : Data
        The population from which the plan was made.
    plan : Plan
        The plan to explain.
    id : str
        The id of a facility or a person.
    kind : {"person", "facility"}, optional
        Which of the two is meant. It is needed only if both have this id.
    {options}

    Returns
    -------
    Explanation
        What the measure achieves for its cost, and the cost at which the choice would change.

    Raises
    ------
    InputError
        If the id is unknown, or the data has changed since the plan was made.

    Examples
    --------
    >>> import graphopt
    >>> data = graphopt.generate(facilities=20, max_size=50)
    >>> plan = graphopt.solve(data, "20%", no_isolation=True)
    >>> graphopt.explain(data, plan, plan.closed[0]).status
    'chosen'
    """
    request = ExplainRequest.from_keywords(**options)
    context = PlanningContext.from_plan(plan, checked(data))
    return questions.explain(context, plan, str(id), kind, request)


def burden(data: Data, plan: Plan, by: str) -> pd.DataFrame:
    """Find who gains from a plan and who bears it, group by group.

    Parameters
    ----------
    data : Data
        The population from which the plan was made.
    plan : Plan
        The plan to assess.
    by : str
        A property of people or of their homes. Ages and amounts are cut into bands.

    Returns
    -------
    pandas.DataFrame
        A row for each ``group``, with its ``people``, ``risk_before``, ``risk_after``, ``risk_removed``,
        ``hours_lost`` a day, ``isolated`` and ``share_isolated``.

    Raises
    ------
    InputError
        If nobody has the property, or the data has changed since the plan was made.

    Examples
    --------
    >>> import graphopt
    >>> data = graphopt.generate(facilities=20, max_size=50)
    >>> data.people["age"] = 30 + 40 * (data.people.index % 2)
    >>> graphopt.burden(data, graphopt.solve(data, "5%"), by="age")["group"].tolist()
    ['18-44', '65+']
    """
    context = PlanningContext.from_plan(plan, checked(data))
    return by_group(context, context.measures_of(plan), by)


def warn_of(notes: Iterable[str]) -> None:
    """Give notes as Python's warnings, for a function whose result has no place for them."""
    for note in notes:
        warnings.warn(note, stacklevel=4)


def _context(data: Data, request: PlanningRequest) -> PlanningContext:
    return questions.context_for(checked(data), request)
