"""Each layer of the bound against brute force, with no exact finish to hide behind."""

import numpy as np
import pytest
from solver_cases import Case, problem_of, random_cases, subsets

from graphopt.runtime.jit import ThreadPool
from graphopt.runtime.work_limit import WorkLimit
from graphopt.solver.bound import single_facility
from graphopt.solver.bound.branch_and_bound import BranchAndBound
from graphopt.solver.bound.cardinality import branch_on_cardinality
from graphopt.solver.bound.decomposition import FacilityDecomposition, SubgradientStep
from graphopt.solver.bound.lagrangian import COLD_START, LagrangianDual
from graphopt.solver.bound.variable_fixing import MultiplierRange, fix_variables
from graphopt.solver.heuristics.primal import PrimalHeuristic
from graphopt.solver.incumbent import Incumbent
from graphopt.solver.subproblem import CHOSEN, EXCLUDED, UNDECIDED, ExposureSums, Subproblem
from support import SCALE

TIMES = min(SCALE, 10)  # A factor on the number of random cases.
CROWDED = {"people": 12, "facilities": 2}  # Too many visitors for a facility to try every subset.


@pytest.fixture(scope="module")
def pool():
    with ThreadPool() as pool:
        yield pool


def with_a_choice(cases):
    """The cases in which something can be bought, each with its root."""
    for case in cases:
        root = Subproblem.of(case.problem, case.budget)
        if np.isfinite(root.graph.cost).any() and case.risks.max() > 0:
            yield case, root


def critical_multiplier(case, rng):
    """A multiplier near some item's gain per cost, so that the relaxed problem has a decision to make."""
    gains, cost = case.problem.gains(case.problem.nothing()), case.problem.cost
    useful = (gains > 0) & (cost > 0)
    return (
        rng.choice(gains[useful] / cost[useful]) * rng.choice([1, 0.5, rng.random()]) if useful.any() else 1.0
    )


def penalised(case, multiplier):
    """Risk + penalties of each choice. Infinite if it has an item that the budget cannot buy even alone."""
    unaffordable = np.array([not case.allows(item) for item in np.eye(len(case.problem.cost), dtype=bool)])
    return np.where((case.choices & unaffordable).any(axis=1), np.inf, case.risks + multiplier * case.costs)


def relaxed(case, root, pool):
    """The root's relaxation, from an incumbent that holds only the empty choice."""
    incumbent, work_limit = Incumbent(case.problem, case.budget), WorkLimit()
    incumbent.offer(case.problem.nothing())
    dual = LagrangianDual(root, root.graph.base, len(case.problem.cost), pool, work_limit)
    relaxation = dual.relax(
        root, incumbent.risk / root.remaining.amount, COLD_START, incumbent.risk, incumbent.raise_bound
    )
    return relaxation, dual, incumbent, work_limit


def wrongly_bounded(cases, pool):
    return [
        case
        for case, root in with_a_choice(cases)
        if not case.at_most(relaxed(case, root, pool)[0].bound, case.optimum, share=1e-12)
    ]


@pytest.mark.slow
def test_the_bound_never_passes_the_optimum(pool):
    assert wrongly_bounded(random_cases(0, 1200 * TIMES), pool) == []
    assert wrongly_bounded(random_cases(2000, 90 * TIMES, **CROWDED), pool) == []


def test_that_check_catches_a_bound_inflated_by_three_percent(pool, monkeypatch):
    honest = FacilityDecomposition.step

    def inflated(decomposition, step):
        value, cost = honest(decomposition, step)
        return 1.03 * value, cost

    monkeypatch.setattr(FacilityDecomposition, "step", inflated)

    assert len(wrongly_bounded(random_cases(0, 200), pool)) >= 5


def test_the_bound_of_a_knapsack_is_its_linear_relaxation(pool):
    # Three places with risks 9, 4 and 1 cost 2 each. A budget of 3 buys the first and half the second,
    # which leaves 4/2 + 1 = 3, at the second's gain per cost of 4/2.
    visits = [(0, 0, 3, 3), (0, 1, 2, 2), (0, 2, 1, 1)]
    problem = problem_of(visits, isolation=[100], closure=[2, 2, 2])
    root = Subproblem.of(problem, 3)

    relaxation = LagrangianDual(root, root.graph.base, 4, pool, WorkLimit()).relax(root, 1, COLD_START, 14)

    assert 3 - 1e-5 < relaxation.bound <= 3
    assert relaxation.multiplier == pytest.approx(2, rel=1e-4)
    assert relaxation.fractional == pytest.approx([0, 1, 0.5, 0])


def test_folding_decisions_into_the_graph_keeps_the_risk():
    rng = np.random.default_rng(0)
    for case, root in with_a_choice(random_cases(3000, 500)):
        decisions = rng.choice([UNDECIDED, CHOSEN, EXCLUDED], len(root.graph.cost)).astype(np.int8)
        decisions[np.isinf(root.graph.cost)] = UNDECIDED
        subproblem = root.restricted(decisions)
        chosen = (rng.random(len(subproblem.graph.cost)) < 0.5) & np.isfinite(subproblem.graph.cost)

        end = subproblem.restricted(np.where(chosen, CHOSEN, EXCLUDED).astype(np.int8))

        choice = subproblem.full_choice(chosen, len(case.problem.cost))
        assert end.size == 0
        assert end.constant_risk == pytest.approx(case.risk(choice), rel=1e-12, abs=case.rounding), case


@pytest.mark.slow
def test_variable_fixing_keeps_a_minimiser_at_every_multiplier_of_its_window(pool):
    rng, decided = np.random.default_rng(1), 0
    for case, root in with_a_choice(random_cases(4000, 1000 * TIMES)):
        multiplier, reach = critical_multiplier(case, rng), rng.choice([1, 1.3])
        core = fix_variables(root, MultiplierRange(multiplier / reach, multiplier * reach), pool, WorkLimit())

        taken = core.full_choice(np.zeros(len(core.graph.cost), bool), len(case.problem.cost))
        open_to_choice = core.full_choice(np.isfinite(core.graph.cost), len(case.problem.cost)) & ~taken
        obeys = ((case.choices == taken) | open_to_choice).all(axis=1)
        for each in (multiplier / reach, multiplier, multiplier * reach):
            values = penalised(case, each)
            assert case.at_most(values[obeys].min(), values.min(), share=1e-11), case
        decided += core.size < root.size
    assert decided > 500 * TIMES


@pytest.mark.slow
def test_any_shares_bound_the_relaxed_problem(pool):
    rng = np.random.default_rng(2)
    for case, root in with_a_choice(
        [*random_cases(6000, 600 * TIMES), *random_cases(7000, 180 * TIMES, **CROWDED)]
    ):
        multiplier = critical_multiplier(case, rng)
        decomposition = FacilityDecomposition(
            root.graph, rng.random(len(root.graph.person)) + 1e-9, pool, WorkLimit()
        )

        values = [
            decomposition.step(SubgradientStep(multiplier, rate=1.0, precision=1e-6))[0] for _ in range(8)
        ]

        assert case.at_most(
            root.constant_risk + max(values), penalised(case, multiplier).min(), share=1e-11
        ), case


@pytest.mark.parametrize("self_exposure", [True, False])
def test_one_facility_is_bounded_from_below_and_closely(pool, self_exposure):
    rng, stays, shortfalls = np.random.default_rng(3), subsets(12), []
    for _ in range(300):
        a, b = rng.lognormal(0, rng.choice([0, 1]), (2, 12)) * (rng.random((2, 12)) > rng.choice([0, 0.2]))
        penalty = (a * b.sum() + b * a.sum() + 0.1) * rng.uniform(0.2, 0.8, 12)
        own = a * b * (not self_exposure)
        least = ((stays @ a) * (stays @ b) - stays @ own + ~stays @ penalty).min()
        visits = [(u, 0, a[u], b[u]) for u in range(12)]
        root = Subproblem.of(
            problem_of(visits, penalty, [0], own=own, protected=[0] * 12 + [1]), penalty.sum()
        )

        bound, _ = FacilityDecomposition(root.graph, np.ones(len(root.graph.person)), pool, WorkLimit()).step(
            SubgradientStep(1.0, 0.0, 1e-6)
        )

        assert bound <= least * (1 + 1e-12)
        shortfalls.append(1 - bound / least)
    assert np.mean(shortfalls) < 0.005


def test_a_facility_removes_the_one_who_emits_most():
    # With both there the risk is (3 + 1)·(1 + 1) = 8. Without the first it is 1, plus a penalty of 4. Without
    # the second it is 3, plus 4. Without both it is 0, plus 8.
    workspace = single_facility.workspace_for(2)
    workspace.penalty[:] = 4

    least = single_facility.bound_if_open(
        ExposureSums(0, 0, 0), np.array([[3.0, 1, 3], [1, 1, 1]]), np.inf, 1e-6, workspace
    )

    assert (least, workspace.removed.tolist()) == (5, [1, 0])


@pytest.mark.slow
def test_branching_on_cardinality_proves_nothing_false(pool):
    raised = 0
    for case, root in with_a_choice(random_cases(9000, 480 * TIMES)):
        relaxation, dual, incumbent, work_limit = relaxed(case, root, pool)
        heuristic = PrimalHeuristic(root, incumbent, work_limit, seed=0)
        heuristic.round(relaxation)

        branch_on_cardinality(root, relaxation, dual, heuristic.round, incumbent, gap=0)

        assert case.at_most(incumbent.bound, case.optimum), case
        raised += incumbent.bound > relaxation.bound * 1.001
    assert raised > 12 * TIMES


def test_branching_on_cardinality_rules_out_half_a_person(pool):
    # Four people are each alone with a risk of 1, and cost 2. A budget of 3 buys one and a half in the bound,
    # which leaves 2.5, but only one in a plan, which leaves 3.
    problem = problem_of([(u, u, 1, 1) for u in range(4)], isolation=[2] * 4, closure=[9] * 4)
    root = Subproblem.of(problem, 3)
    relaxation, dual, incumbent, work_limit = relaxed(Case(0, problem, 3), root, pool)

    branch_on_cardinality(
        root, relaxation, dual, PrimalHeuristic(root, incumbent, work_limit, seed=0).round, incumbent, gap=0
    )

    assert relaxation.bound == pytest.approx(2.5, rel=1e-3)
    assert incumbent.bound == pytest.approx(3, rel=1e-3)


@pytest.mark.slow
def test_branching_alone_reaches_the_optimum_with_valid_bounds_on_the_way(pool):
    for case, root in with_a_choice(random_cases(8000, 300 * TIMES)):
        relaxation, dual, incumbent, work_limit = relaxed(case, root, pool)
        tree = BranchAndBound(
            root,
            relaxation,
            dual,
            PrimalHeuristic(root, incumbent, work_limit, seed=0).round,
            incumbent,
            work_limit,
        )

        while not incumbent.is_within(0):
            tree.grow(gap=0, max_work=work_limit.work + 1)
            assert case.at_most(incumbent.bound, case.optimum), case

        assert case.allows(incumbent.choice), case
        assert case.at_most(case.risk(incumbent.choice), case.optimum), case
