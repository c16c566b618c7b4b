import pickle

import numpy as np
import pandas as pd
import pytest

import graphopt
from graphopt.experiments.runner import DESIGNS
from graphopt.model.problem import RiskProblem
from graphopt.runtime.cancellation import CancellationToken
from graphopt.runtime.errors import CancelledError
from graphopt.solver.heuristics.baselines import Baselines
from pairs import total_risk

NAMES = ["sizes", "activities", "exposure", "scale", "split", "alpha2", "readings"]


@pytest.mark.slow
def test_the_quick_run_writes_a_picture_and_a_table_of_each(cli, tmp_path):
    printed = cli("experiment", "--quick", "--out", tmp_path / "out", "--json").json()

    assert [each["name"] for each in printed] == NAMES
    assert all((tmp_path / f"out/{name}.png").read_bytes().startswith(b"\x89PNG") for name in NAMES)
    tables = {name: pd.read_csv(tmp_path / f"out/{name}.csv") for name in NAMES}
    for name in ("scale", "split", "alpha2", "readings"):
        assert len(tables[name].query("0 <= lower_bound <= graphopt <= paper <= 1")) == len(tables[name]) > 0
    assert tables["split"].groupby(["budget_share", "sigma", "seed"]).size().tolist() == [101] * 8
    assert tables["sizes"]["size"].between(10, 10_000).all()
    people = tables["activities"]
    assert np.average(people["activities"], weights=people["people"]) == pytest.approx(5, abs=0.001)

    # Three tables hold the headline case, and so does the public API.
    plan = graphopt.solve(graphopt.generate(seed=1), "1%", method="paper")
    exposure = tables["exposure"].query("seed == 1 and alpha2 == 2")
    assert [
        tables["split"].query("seed == 1 and budget_share == 0.01 and sigma == 0.5")["paper"].min(),
        tables["readings"].query("seed == 1 and reading == 'taken'")["paper"].item(),
        exposure["paper"].sum() / exposure["none"].sum(),
    ] == pytest.approx([plan.risk_after / plan.risk_before] * 3, rel=1e-3)


def test_a_full_run_is_what_optimise_finds():
    design = DESIGNS["readings"]

    rows = design.measure(design.replications(range(4, 5), quick=False)[0])

    plan = graphopt.solve(graphopt.generate(seed=4), "1%", model="paper")
    assert rows["graphopt"].item() == pytest.approx(plan.risk_after / plan.risk_before)


def test_the_risk_at_each_split_is_that_of_algorithm_1_done_by_hand():
    data = graphopt.generate(facilities=12, max_size=12, seed=2)
    budget, splits = 0.4 * data.facilities["closure_cost"].sum(), np.array([0, 0.1, 1 / 3, 0.8, 1])
    people = data.people.set_index("id").sort_values("infection_probability", ascending=False)
    visits = data.visits.astype({"person": str, "facility": str}).join(people, on="person")
    risk = (visits["infection_probability"] * visits["time"]).groupby(visits["facility"]).sum()
    costs = data.facilities.set_index("id")["closure_cost"]
    costs = costs[(costs / risk).sort_values().index]

    expected = []
    for split in splits:
        isolated = people[people["isolation_cost"].cumsum() <= split * budget]
        closed = costs[costs.cumsum() <= budget - isolated["isolation_cost"].sum()]
        expected.append(total_risk(data, graphopt.Model(), closed.index, isolated.index))

    assert Baselines(RiskProblem.of(data)).risk_by_split(budget, splits) == pytest.approx(expected)


def test_replications_can_be_pickled_for_a_cluster():
    for design in DESIGNS.values():
        work = design.measure, design.replications(range(2), quick=True)
        assert pickle.loads(pickle.dumps(work)) == work


@pytest.mark.parametrize(
    ("left", "verdict"),
    [([0.10, 0.11, 0.12], "holds"), ([0.10, 0.19, 0.28], "unclear"), ([0.30, 0.31, 0.32], "fails")],
)
def test_a_claim_is_judged_by_the_interval_of_the_mean(left, verdict):
    table = pd.DataFrame({"reading": "variance", "paper": left, "graphopt": left})

    assert [claim.verdict for claim in DESIGNS["readings"].judge(table)] == [verdict]


@pytest.mark.parametrize("name", ["sizes.csv", "sizes.png"])
def test_only_an_experiments_own_files_are_overwritten_unasked(cli, tmp_path, name):
    command = ("experiment", "sizes", "--quick", "--out", tmp_path)
    (tmp_path / name).write_text("mine")

    assert (cli(*command).code, (tmp_path / name).read_text()) == (2, "mine")
    assert (cli(*command, "--replace").code, cli(*command).code) == (0, 0)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["sizes.csv", "sizes.png"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["splits"], 'Did you mean "split"'),
        (["--runs", 1], "from 2 to 1,000"),
        (["--runs", 10**9], "from 2 to 1,000"),
        (["--seed", -1], "seed"),
        (["--out", __file__], "is a file"),
        (["--out", f"{__file__}/below"], "cannot be written"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(cli, tmp_path, arguments, words):
    run = cli("experiment", "--out", tmp_path / "out", *arguments)

    assert (run.code, words in run.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_cancelled_experiment_stops_after_the_run_in_hand_and_writes_nothing(tmp_path):
    token, done = CancellationToken(), []

    def cancel_after_two_runs(progress):
        done.append(progress.done)
        if progress.done == 2:
            token.cancel()

    with pytest.raises(CancelledError):
        graphopt.experiment("sizes", out=tmp_path, progress=cancel_after_two_runs, cancel=token)

    assert (max(done), list(tmp_path.iterdir())) == (2, [])


def test_python_errors_name_keywords(tmp_path):
    (tmp_path / "sizes.csv").write_text("mine")

    with pytest.raises(graphopt.InputError, match=r'^runs is "1"'):
        graphopt.experiment(runs=1)
    with pytest.raises(graphopt.InputError, match="Pass replace=True"):
        graphopt.experiment("sizes", out=tmp_path)


def test_a_notebook_shows_the_claims():
    (result,) = graphopt.experiment("activities", runs=2)

    assert all("number of activities is Poisson" in each._repr_html_() for each in (result, *result.claims))
