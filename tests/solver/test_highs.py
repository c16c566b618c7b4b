"""The integer programme, and HiGHS on its own."""

import subprocess

import highspy
import numpy as np
import pytest
from solver_cases import problem_of, random_cases

import graphopt
from graphopt.model.problem import RiskProblem
from graphopt.runtime.cancellation import CancellationToken, watching
from graphopt.runtime.errors import CancelledError, InputError
from graphopt.runtime.work_limit import OutOfTimeError, WorkLimit
from graphopt.solver.incumbent import Incumbent
from graphopt.solver.mip import exact, highs
from graphopt.solver.mip.export import write_mps
from graphopt.solver.mip.programme import formulate, point
from graphopt.solver.options import SolveOptions
from graphopt.solver.search import search
from support import SCALE


def empty_incumbent(problem, budget):
    incumbent = Incumbent(problem, budget)
    incumbent.offer(problem.nothing())
    return incumbent


def reports_from_this_process(job, _work_limit):
    matrix, start, settings = job
    reports = []
    highs.solve(highs.SparseProgramme(*matrix), start, settings, lambda *each: reports.append(each))
    yield from reports


def test_the_objective_of_any_choice_is_its_risk():
    rng = np.random.default_rng(0)
    for case in random_cases(0, 500):
        programme = formulate(case.problem, case.budget)
        choice = (rng.random(programme.binaries) < 0.3) & (programme.at_most[: programme.binaries] == 1)

        objective = programme.objective @ point(programme, choice, case.problem.facilities)

        assert case.at_most(objective, case.risk(choice)), case
        assert objective >= case.risk(choice) - 1e-7 * programme.objective.sum(), case


@pytest.mark.slow
def test_highs_proves_nothing_false_and_nearly_always_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(exact, "_reports_from_highs", reports_from_this_process)
    found = []
    for case in random_cases(0, 600 * min(SCALE, 20)):
        incumbent = empty_incumbent(case.problem, case.budget)

        exact.prove_with_highs(incumbent, 0, WorkLimit(), exact.PROOF_ONLY)

        assert case.allows(incumbent.choice), case
        assert case.at_most(incumbent.bound, case.optimum), case
        found.append(case.at_most(case.risk(incumbent.choice), case.optimum))
    assert np.mean(found) > 0.97  # The rest turn on less than its tolerances, and are left to branching.


def test_highs_in_its_own_process_agrees_with_branching(monkeypatch):
    problem = RiskProblem.of(graphopt.generate(facilities=12, max_size=40, seed=2))
    budget = 0.1 * problem.cost_of_all_closures()
    incumbent = empty_incumbent(problem, budget)

    exact.prove_with_highs(incumbent, 0, WorkLimit(), exact.PROOF_ONLY)

    monkeypatch.setattr(exact, "prove_with_highs", lambda *_, **__: None)
    assert incumbent.is_within(0)
    assert incumbent.risk == pytest.approx(search(problem, budget, SolveOptions(gap=0)).lower_bound, rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("stop", [KeyboardInterrupt, OutOfTimeError, CancelledError])
def test_highs_is_ended_when_the_search_stops(monkeypatch, stop):
    problem, processes, token = RiskProblem.of(graphopt.generate()), [], CancellationToken()
    incumbent = empty_incumbent(problem, 0.05 * problem.cost_of_all_closures())
    start_process = subprocess.Popen

    class StopsAtTheTenthCheck(WorkLimit):
        checks = 0

        def check(self):
            self.checks += 1
            if self.checks == 10:
                if stop is not CancelledError:
                    raise stop
                token.cancel()
            super().check()

    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: processes.append(start_process(*a, **k)) or processes[0]
    )

    with watching(token), pytest.raises(stop):
        exact.prove_with_highs(incumbent, 0, StopsAtTheTenthCheck(), exact.PROOF_ONLY)

    assert processes[0].returncode not in (None, 0)


def test_the_exported_model_has_the_optimum_and_names_its_items(tmp_path):
    # As in the search's first test: isolating Ann and closing the shop leaves 0.1 · 0.5.
    visits = [(0, 0, 0.4, 0.5), (1, 0, 0.1, 0.5), (0, 1, 0.2, 0.25), (2, 1, 0.05, 0.25)]
    path = tmp_path / "model.mps"

    write_mps(problem_of(visits, [2, 2, 2], [3, 1]), 3, path, ["Ann Lee", "bob", "y" * 300, "bob", "café"])

    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(path))
    reader.run()
    columns = dict(
        zip(reader.getLp().col_names_[:5], np.round(reader.getSolution().col_value[:5]), strict=True)
    )
    assert reader.getObjectiveValue() == pytest.approx(0.05)
    assert columns == {
        "isolate_Ann%20Lee": 1,
        "isolate_bob": 0,
        "isolate#2": 0,
        "close_bob": 0,
        "close_caf%C3%A9": 1,
    }


def test_a_model_that_cannot_be_written_says_why(tmp_path):
    with pytest.raises(InputError, match=r"Cannot write .*model\.mps: No such file or directory"):
        write_mps(problem_of([(0, 0, 1, 1)], [1], [1]), 1, tmp_path / "absent" / "model.mps", ["a", "b"])
