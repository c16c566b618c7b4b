"""The public function that splits people into groups with no contact between them."""

from typing import Any

import networkx as nx

from graphopt.api.signatures import operation
from graphopt.contacts import graphs
from graphopt.contacts.request import SeparationRequest
from graphopt.contacts.solving import solve
from graphopt.model.contact_tables import ContactData, checked_contacts
from graphopt.model.separation import AppliedMeasures, Separation
from graphopt.model.tables import Data, checked
from graphopt.runtime import cancellation
from graphopt.runtime.errors import InputError
from graphopt.runtime.progress import step, timed


@operation(SeparationRequest)
def separate(
    source: "nx.Graph[Any] | Data", goal: str, *, measures: graphs.Measures | None = None, **options: Any
) -> Separation:
    """Choose measures that split people into groups with no contact between them. No database is needed.

    A measure has a cost, a set of members and a factor. A closure multiplies by its factor the probability
    of each contact between two of its members, and an isolation that of each contact between a member and
    somebody else. Contacts at or below ``threshold`` are then dropped, and the groups are the connected
    components of the rest.

    Parameters
    ----------
    source : Data, ContactData or networkx.Graph
        What :func:`graphopt.read` returns, for contacts or for visits, or a graph. A graph's edges may have
        a ``probability`` (or ``weight``), and its nodes an ``infection_probability``, ``vulnerability``,
        ``isolation_cost``, ``protected`` and ``group``. A node's id is the node converted to text.
    measures : iterable of mappings, or DataFrame, optional
        The measures for a graph, each with an ``id``, ``kind``, ``cost``, ``factor`` and ``members``. By
        default each person can be isolated, and each ``group`` can be closed or kept apart.
    {options}

    Returns
    -------
    Separation
        The measures to apply, their cost, and the groups that they leave. If the search was stopped early,
        this is the best plan found until then, and ``stopped`` gives the reason.

    Raises
    ------
    InputError
        If the data or an argument is wrong, or the picture cannot be written.
    UnreachableError
        If no plan meets the target, or none that does was found.
    CancelledError
        If the work was cancelled before there was a plan.

    Notes
    -----
    The three goals, each with a budget or a target, are Problems 1 to 6 of Popa's paper. All are NP-hard,
    so the plan is known to be the best only if its attribute ``optimal`` is true. The heuristic is an
    iterated greedy search, and the exact method is a logic-based Benders decomposition for up to 100
    measures.

    Examples
    --------
    Five people are in a chain, and the budget pays for isolating one of them.

    >>> import networkx as nx
    >>> result = separate(nx.path_graph("abcde"), "size", budget=1)
    >>> result.applied, result.groups, result.optimal
    (['isolate:c'], [['a', 'b'], ['d', 'e'], ['c']], True)
    """
    request = SeparationRequest.from_keywords(goal=goal, **options)
    separation, _ = run_separation(_validated(source, measures), request, {})
    return separation


def run_separation(
    data: Data, request: SeparationRequest, seconds: dict[str, float]
) -> tuple[Separation, AppliedMeasures]:
    """Solve the request for validated tables, and draw its picture if it asks for one.

    Return the result and the tables that are needed to store it. The time of each stage is added to
    ``seconds``, which becomes the result's attribute of that name.
    """
    solved = solve(data, request, seconds)
    if request.picture:
        # The plan of a cancelled search is drawn too.
        with cancellation.watching(None), timed(seconds, "picture"), step("Drawing the groups"):
            from graphopt.presentation import separation_figure  # matplotlib takes a second to import.

            separation_figure.draw(solved, request.picture)
    return solved.separation, solved.applied_measures()


def _validated(source: "nx.Graph[Any] | Data", measures: graphs.Measures | None) -> Data:
    """Return a graph, or tables that the caller may have edited, as validated tables."""
    if isinstance(source, nx.Graph):
        return graphs.as_data(source, measures)
    if not isinstance(source, Data):
        raise InputError(
            f"Expected a networkx graph or what graphopt.read() gives, not {type(source).__name__}."
        )
    if measures is not None:
        raise InputError("measures= goes with a networkx graph. For data, edit its own tables.")
    return checked_contacts(source) if isinstance(source, ContactData) else checked(source)
