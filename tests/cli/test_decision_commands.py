import pytest

from graphopt import Model
from pairs import personal_risks, random_village, total_risk
from support import gym_and_shop


@pytest.mark.parametrize("model", ["paper", "realistic"])
@pytest.mark.parametrize(
    "flags",
    [
        ("--budget", 4, "--caps", "0.25,0.5,0.75", "--no-isolation"),
        ("--target", "90%", "--caps", "0.6", "--protect", "id=v0"),
        ("--budget", 9, "--objective", "max", "--must-close", "v1", "--caps", "0.5"),
    ],
)
def test_the_risk_reported_is_what_cypher_computes_from_the_flags(db, cli, model, flags):
    data = random_village(3, venues=4)
    db.load(data)

    plan = cli("optimise", *flags, "--model", model, "--json").json()

    measures = (Model.of(model), plan["closed"], plan["isolated"], plan["capped"])
    assert plan["risk_after"] == pytest.approx(total_risk(data, *measures))
    assert db.query("total_risk")["risk_after"][0] == pytest.approx(plan["risk_after"])
    stored = db.data()
    assert stored.people["risk_after"].tolist() == pytest.approx([*personal_risks(data, *measures).values()])
    assert stored.facilities["open_share"].tolist() == [
        0 if name in plan["closed"] else plan["capped"].get(name, 1) for name in data.facilities["id"]
    ]
    shown = cli("plans", "show", "--json").json()
    assert shown == plan | {"seconds": shown["seconds"]}


def test_caps_are_stored_and_shown(db, cli):
    db.load(gym_and_shop())

    run = cli("optimise", "--budget", 1.5, "--caps", "0.5")

    assert "Close nothing, cap 1 facility and isolate nobody" in run.out
    assert "Rules: --caps 0.5." in run.out
    caps = db.query("MATCH (:Plan)-[c:CAPS]->(f) RETURN f.id, c.open_share, f.closed, f.risk_after")
    assert caps.to_numpy().tolist() == [["gym", 0.5, False, 0.25]]
    assert db.query("capped_facilities")["id"].tolist() == ["gym"]
    assert db.load(gym_and_shop(), replace=True) == 1  # CAPS is graphopt's own, and needs no force.


def test_an_unreachable_target_exits_4_and_stores_nothing(db, cli):
    db.load(gym_and_shop())

    run = cli("optimise", "--target", "10%", "--no-isolation", "--protect", "id=shop")

    assert run.code == 4
    assert "The least that can be reached is 20.0%" in run.err  # 0.125 of 0.625
    assert db.plans() == []


def test_the_curve_as_json_and_as_a_table(db, cli):
    db.load(gym_and_shop())

    points = cli("curve", "--budgets", "75%,25%", "--model", "paper", "--json").json()

    assert [(point["budget"], point["risk_after"]) for point in points] == [
        (1, 0.5),
        (3, pytest.approx(0.05)),
    ]
    assert points[0]["baselines"].keys() == {"paper", "largest_first", "uniform_cap", "random"}
    assert "largest first" in cli("curve").out


@pytest.mark.parametrize("content", ["gym\n", "\ufeffFacility ID;note\r\n\r\ngym ;x\r\n", "id\ngym"])
def test_evaluate_reads_ids_from_a_file_and_stores_only_with_a_name(db, cli, tmp_path, content):
    db.load(gym_and_shop())
    (tmp_path / "mine.csv").write_text(content, encoding="utf-8")

    run = cli("evaluate", "--close-file", tmp_path / "mine.csv", "--model", "paper")

    assert "leave 8.0% of the risk where yours leaves 20.0%" in run.out
    assert db.plans() == []
    own = cli(
        "evaluate", "--close", "gym", "--isolate", "cy", "--name", "mine", "--model", "paper", "--json"
    ).json()
    assert (own["name"], own["cost"], own["optimised"]["risk_after"]) == ("mine", 5, 0)
    assert db.query("total_risk")["risk_after"][0] == pytest.approx(0.2 * 0.25)


def test_explain_groups_and_stability(db, cli):
    data = gym_and_shop()
    data.people["age"] = [70, 30, 35]
    db.load(data)

    made = cli("optimise", "--budget", 3.9, "--stability", 3, "--model", "paper")

    assert "How often each facility was chosen in 3" in made.out
    assert "would be chosen at a cost below 2.9" in cli("explain", "gym").out
    assert cli("explain", "ann", "--json").json()["status"] == "chosen"
    assert 'Did you mean "gym"' in cli("explain", "gim").err
    groups = cli("plans", "show", "--by", "age", "--json").json()["groups"]
    assert [(group["group"], group["hours_lost"]) for group in groups] == [("18-44", 6), ("65+", 18)]
    assert "hours lost a day" in cli("plans", "show", "--by", "age").out


def test_comparing_plans_of_different_models_warns(db, cli):
    db.load(gym_and_shop())
    db.optimise(3)
    db.optimise(3, model="paper")

    assert "models differ" in cli("plans", "compare", "plan-1", "plan-2").err
