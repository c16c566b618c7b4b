"""The risks that the database shows on its nodes: R(v) of each facility, and r(u) of each person.

The queries in ``cypher/risk/`` compute the same from the graph. These serve a command that has the tables in
memory already, and so need not have the server walk every visit twice more.
"""

import numpy as np

from graphopt.model.plan import Plan
from graphopt.model.plan_figures import measures_of
from graphopt.model.problem import Floats, Indices, RiskProblem, sums
from graphopt.model.risk_model import REALISTIC, Model
from graphopt.model.schema import FACILITIES, PEOPLE, NodeTable
from graphopt.model.tables import Data

NodeRisks = dict[NodeTable, tuple[Floats, Floats]]  # Each node's risk without the plan, and with it.


def node_risks(
    data: Data,
    plan: Plan | None,
    facility_risk: Floats | None = None,
    rows: tuple[Indices, Indices] | None = None,
) -> NodeRisks:
    """Return the risks of tables in standard form. The optional arguments are those of ``RiskProblem.of``."""
    model = Model.from_plan(plan) if plan else REALISTIC
    problem = RiskProblem.of(data, model, facility_risk, rows)
    time, headcount = data.visits["time"].to_numpy(), data.people["headcount"].to_numpy()
    own_share = 0.0 if model.self_exposure else 1 / np.maximum(headcount, 1)[problem.person]

    def of_people(exposed: Floats, emits: Floats, of_facilities: Floats) -> Floats:
        from_others = np.maximum(of_facilities[problem.facility] - own_share * emits, 0)
        return sums(problem.person, exposed * from_others, problem.people)

    before = of_people(time, problem.emits, problem.facility_risk)
    if plan is None:
        return {PEOPLE: (before, before), FACILITIES: (problem.facility_risk, problem.facility_risk)}
    measures = measures_of(plan, data)
    attends = 1 - measures.lost(problem)
    emits = problem.emits * attends * measures.visit_factors(problem, "emits")
    left = sums(problem.facility, emits, problem.facilities)
    after = of_people(time * attends * measures.visit_factors(problem, "receives"), emits, left)
    return {PEOPLE: (before, after), FACILITIES: (problem.facility_risk, left)}
