"""What ``search`` promises, whatever goes on inside."""

import dataclasses
import itertools
import subprocess
import sys

import numba
import numpy as np
import pytest
from solver_cases import Case, problem_of, random_cases

import graphopt
from graphopt.model.problem import RiskProblem
from graphopt.model.risk_model import Model
from graphopt.model.tables import checked
from graphopt.runtime import jit
from graphopt.runtime.cancellation import CancellationToken
from graphopt.runtime.errors import CancelledError, InputError, worded
from graphopt.runtime.options import as_flag
from graphopt.runtime.progress import monitored
from graphopt.runtime.work_limit import OutOfTimeError, WorkLimit
from graphopt.solver import strategies
from graphopt.solver.budget_sweep import BudgetSweep
from graphopt.solver.compilation import load_kernels
from graphopt.solver.heuristics.baselines import Baselines
from graphopt.solver.norms import L2Norm, MaxNorm, minimise
from graphopt.solver.options import SolveOptions
from graphopt.solver.search import search
from graphopt.solver.target import cheapest
from support import SCALE

TIMES = min(SCALE, 10)  # A factor on the number of random cases.

# Person 0 meets person 1 at the gym (item 3) and person 2 at the shop (item 4).
GYM_AND_SHOP = problem_of(
    [(0, 0, 0.4, 0.5), (1, 0, 0.1, 0.5), (0, 1, 0.2, 0.25), (2, 1, 0.05, 0.25)], [2, 2, 2], [3, 1]
)


def share_left(problem, budget, **options):
    return problem.risk(search(problem, budget, SolveOptions(**options)).choice) / problem.risk(
        problem.nothing()
    )


def assert_no_waste(case, choice):
    for item in np.flatnonzero(choice):
        assert case.risk(choice & (np.arange(len(choice)) != item)) >= case.risk(choice), case
        assert case.problem.gains(choice)[item] > 0, case


@pytest.fixture(scope="module")
def town():
    return RiskProblem.of(graphopt.generate(facilities=80, max_size=300, isolation_factor=0.3, seed=3))


@pytest.mark.parametrize("method", ["best", "exact"])
def test_isolating_the_shared_visitor_beats_closing_the_riskiest_facility(method):
    # R·T is 0.5·1 at the gym and 0.25·0.5 at the shop. A budget of 3 buys:
    #   close the gym              0.25 · 0.5 = 0.125
    #   close the shop, isolate 2  0.5 · 1    = 0.5
    #   close the shop, isolate 1  0.4 · 0.5  = 0.2
    #   close the shop, isolate 0  0.1 · 0.5  = 0.05, the least
    solution = search(GYM_AND_SHOP, 3, SolveOptions(method=method))

    assert np.flatnonzero(solution.choice).tolist() == [0, 4]
    assert solution.lower_bound == GYM_AND_SHOP.risk(solution.choice) == pytest.approx(0.05)
    assert solution.stopped is None


@pytest.mark.slow
def test_bound_then_optimum_then_best_then_the_baselines():
    for case in random_cases(10_000, 400 * TIMES):
        problem, budget = case.problem, case.budget
        default, exact, paper = (
            search(problem, budget, SolveOptions(method=method)) for method in ("best", "exact", "paper")
        )
        largest = Baselines(problem).largest_first(budget)

        assert case.at_most(default.lower_bound, case.optimum), case
        assert case.at_most(case.risk(exact.choice), case.optimum), case
        assert exact.lower_bound == problem.risk(exact.choice), case
        assert default.lower_bound <= problem.risk(default.choice), case
        assert case.at_most(case.risk(default.choice), min(case.risk(paper.choice), case.risk(largest))), case
        assert paper.lower_bound is None
        for choice in (default.choice, exact.choice, paper.choice, largest):
            assert case.allows(choice), case
            assert_no_waste(case, choice)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("self_exposure", "isolate_at_home", "mixing"),
    list(itertools.product([True, False], [True, False], [0, 0.8])),
)
def test_every_model_is_solved_and_bounded(self_exposure, isolate_at_home, mixing):
    model = Model(self_exposure=self_exposure, isolate_at_home=isolate_at_home, mixing=mixing)
    for seed in range(4 * TIMES):
        data = graphopt.generate(facilities=4, min_size=3, max_size=7, activities=2.5, seed=seed)
        data.facilities["category"] = ["home", "home", "work", "shop"]
        data.facilities["protected"] = [True, False, False, False]
        data.people["headcount"] = 1.0 + np.arange(len(data.people)) % 3
        problem = RiskProblem.of(checked(data), model)
        case = Case(seed, problem, 0.25 * problem.cost.sum())

        solution = search(problem, case.budget, SolveOptions())

        assert case.at_most(solution.lower_bound, case.optimum)
        assert case.at_most(case.risk(solution.choice), case.optimum)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["best", "paper"])
def test_the_units_of_cost_and_of_risk_do_not_matter(town, method):
    budget = 0.05 * town.cost_of_all_closures()
    expected = pytest.approx(share_left(town, budget, method=method), rel=1e-9)

    for factor in (1e-6, 0.3, 1e9):
        dearer = dataclasses.replace(town, cost=town.cost * factor)
        riskier = dataclasses.replace(
            town, **{name: getattr(town, name) * factor for name in ("emits", "cases", "facility_risk")}
        )
        assert share_left(dearer, budget * factor, method=method) == expected
        assert share_left(riskier, budget, method=method) == expected


def test_the_order_of_rows_does_not_matter():
    data = graphopt.generate(facilities=60, max_size=200, seed=4)
    tables = {
        name: getattr(data, name).sample(frac=1, random_state=0)
        for name in ("people", "facilities", "visits")
    }
    problems = [RiskProblem.of(checked(each)) for each in (data, dataclasses.replace(data, **tables))]

    plain, shuffled = (search(each, 0.05 * each.cost_of_all_closures(), SolveOptions()) for each in problems)

    assert (plain.choice == shuffled.choice).all()


@pytest.mark.slow
def test_the_number_of_threads_does_not_matter(town, monkeypatch):
    monkeypatch.setattr(jit, "_VISITS_PER_THREAD", 100)
    results = set()
    for threads in (1, 2, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        solution = search(town, 0.1 * town.cost_of_all_closures(), SolveOptions(seed=7))
        results.add((solution.choice.tobytes(), solution.lower_bound))

    assert len(results) == 1


def test_a_gap_that_is_asked_for_is_proved_by_branching(town, monkeypatch):
    monkeypatch.setattr(strategies, "_BRANCHING_WORK", ())
    monkeypatch.setattr(strategies, "_HIGHS_MAX_VISITS", 0)
    budget = 0.01 * town.cost_of_all_closures()
    default = search(town, budget, SolveOptions())
    gap = 0.85 * (1 - default.lower_bound / town.risk(default.choice))

    solution = search(town, budget, SolveOptions(gap=gap))

    assert gap > 0
    assert solution.lower_bound >= town.risk(solution.choice) * (1 - gap)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "reason"), [(KeyboardInterrupt, "interrupted"), (OutOfTimeError, "time limit")]
)
def test_a_search_stopped_at_any_step_has_a_valid_plan_and_bound(monkeypatch, stop, reason):
    load_kernels()
    rng, reasons = np.random.default_rng(0), set()

    def check(_work_limit):
        if next(steps) == last_step:
            raise stop

    monkeypatch.setattr(WorkLimit, "check", check)
    for case in random_cases(12_000, 150 * TIMES, people=8, facilities=4):
        steps, last_step = itertools.count(), int(rng.lognormal(4, 1.5))

        solution = search(case.problem, case.budget, SolveOptions())

        assert case.allows(solution.choice), case
        assert case.at_most(solution.lower_bound, case.optimum), case
        assert_no_waste(case, solution.choice)
        reasons.add(solution.stopped)
    assert reasons == {reason, None}


def test_with_no_time_at_all_the_plan_is_still_as_good_as_the_papers(town):
    budget = 0.05 * town.cost_of_all_closures()

    solution = search(town, budget, SolveOptions(time_limit=0))

    assert solution.stopped == "time limit"
    assert town.risk(solution.choice) <= town.risk(search(town, budget, SolveOptions(method="paper")).choice)


@pytest.mark.parametrize("method", ["best", "exact", "paper"])
class TestEdges:
    def test_no_budget_buys_only_what_is_free(self, method):
        problem = dataclasses.replace(GYM_AND_SHOP, cost=np.array([2.0, 2, 2, 3, 0]))

        assert np.flatnonzero(search(problem, 0, SolveOptions(method=method)).choice).tolist() == [4]

    def test_a_budget_for_everything_is_not_spent_twice_over(self, method):
        choice = search(GYM_AND_SHOP, 1000, SolveOptions(method=method)).choice

        assert GYM_AND_SHOP.risk(choice) == 0
        assert np.flatnonzero(choice).tolist() == [3, 4]

    def test_nothing_is_bought_where_there_is_no_risk(self, method):
        problem = problem_of([(0, 0, 0, 1), (1, 0, 0, 1)], [0, 1], [1])

        assert not search(problem, 10, SolveOptions(method=method)).choice.any()

    def test_of_two_who_meet_only_each_other_one_is_isolated(self, method):
        problem = problem_of([(0, 0, 1, 1), (1, 0, 1, 1)], [0, 0], [5], own=[1, 1])

        assert search(problem, 1, SolveOptions(method=method)).choice.sum() == 1

    def test_ten_dimes_are_a_dollar(self, method):
        problem = problem_of([(u, 0, 1, 1) for u in range(11)], [0.1] * 11, [5])

        assert search(problem, 1, SolveOptions(method=method)).choice.sum() == 10

    @pytest.mark.slow
    def test_small_costs_count_beside_a_huge_one(self, method):
        # Each small cost is under half a step of a float near 1e12, but together they come to 0.05.
        visits = [(u, 0, 1e-3, 1e-3) for u in range(1000)] + [(1000, 1, 10, 10)]
        problem = problem_of(visits, [5e-5] * 1000 + [2e12], [2e12, 1e12])

        choice = search(problem, 1e12, SolveOptions(method=method, gap=0.5)).choice

        assert choice[-1]
        assert Case(0, problem, 1e12).allows(choice)


def test_exact_refuses_a_problem_that_is_far_too_large():
    problem = problem_of([(u, 0, 1, 1) for u in range(250_001)], [1] * 250_001, [1])

    with pytest.raises(InputError) as refusal:
        search(problem, 3, SolveOptions(method="exact"))

    assert worded(refusal.value, as_flag) == (
        "The exact method takes at most 250,000 visits, and there are 250,001. "
        "Use --method best, with --gap to say how much proof you need."
    )


class TestCancellation:
    @pytest.mark.parametrize("step", ["Applying the paper's heuristic", "Searching for a better plan"])
    def test_a_search_returns_a_plan_as_good_as_the_papers(self, town, step):
        budget, token = 0.05 * town.cost_of_all_closures(), CancellationToken()

        with monitored(lambda progress: progress.label.startswith(step) and token.cancel(), token):
            solution = search(town, budget, SolveOptions())

        paper = search(town, budget, SolveOptions(method="paper"))
        assert solution.stopped == "interrupted"
        assert solution.lower_bound <= town.risk(solution.choice) <= town.risk(paper.choice)

    @pytest.fixture
    def cancelled(self):
        token = CancellationToken()
        token.cancel()
        return monitored(None, token)

    @pytest.mark.parametrize("norm", [L2Norm, MaxNorm])
    def test_a_search_for_a_norm_returns_its_start(self, cancelled, norm):
        close_the_gym = np.arange(5) == 3

        with cancelled:
            solution = minimise(norm(np.ones(3)), GYM_AND_SHOP, 3, SolveOptions(), [close_the_gym])

        assert (solution.choice.tolist(), solution.stopped) == (close_the_gym.tolist(), "interrupted")

    def test_a_sweep_raises(self, cancelled):
        with cancelled, pytest.raises(CancelledError):
            BudgetSweep(GYM_AND_SHOP, 3, seed=0).solve(3)

    def test_a_search_for_a_target_returns_a_plan_that_reaches_it(self, cancelled):
        solve = BudgetSweep(GYM_AND_SHOP, 10, seed=0).solve

        with cancelled:
            choice, stopped = cheapest(GYM_AND_SHOP, GYM_AND_SHOP.risk, 0.2, solve, solve)

        assert stopped == "interrupted"
        assert GYM_AND_SHOP.risk(choice) <= 0.2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "bets"}, 'method is "bets". Did you mean "best"'),
        ({"seed": -1}, 'seed is "-1"'),
        ({"seed": 1.5}, 'seed is "1.5"'),
        ({"time_limit": -2}, 'time_limit is "-2"'),
        ({"time_limit": float("nan")}, 'time_limit is "nan"'),
        ({"gap": 5}, 'gap is "5". Give a percentage'),
        ({"gap": "small"}, 'gap is "small"'),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        SolveOptions.from_keywords(**options)


@pytest.mark.parametrize("gap", ["0.5%", "0,5 %", "0.005", 0.005])
def test_options_are_read_as_people_type_them(gap):
    assert SolveOptions.from_keywords(method="Exact", gap=gap) == SolveOptions(method="exact", gap=0.005)


def test_importing_the_solver_imports_neither_numba_nor_highs():
    code = """if True:
        import sys
        import graphopt.solver.compilation, graphopt.solver.options
        assert "numpy" not in sys.modules
        import graphopt.solver.search, graphopt.solver.norms, graphopt.solver.target
        sys.exit("numba" in sys.modules or "highspy" in sys.modules)
    """

    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
