import pytest

from graphopt import Model
from pairs import MODELS, personal_risks, random_village, total_risk
from support import SCALE, gym_and_shop, population

# Any two of a model's three settings meet in all their values here. `make faults` tries every model.
PAIRWISE = [
    Model(self_exposure=own, isolate_at_home=own == agree, mixing=mixing)
    for mixing, agree in ((0, False), (0.5, True), (1, False))
    for own in (True, False)
]


def stored(db, label, property_name):
    table = db.query(f"MATCH (n:{label}) RETURN n.id AS id, n[$name] AS value", {"name": property_name})
    return dict(zip(table["id"], table["value"], strict=True))


def test_risks_before_and_after_a_plan_worked_on_paper(db):
    db.load(gym_and_shop())

    # With no plan the model is the realistic one, in which Bob is at risk from Ann alone.
    assert stored(db, "Person", "risk")["bob"] == pytest.approx(0.5 * 0.8 * 0.5)
    db.optimise(0, model="paper")

    # r(ann) = 0.5 · 0.5 + 0.25 · 0.25, r(bob) = 0.5 · 0.5, r(cy) = 0.25 · 0.25
    assert stored(db, "Facility", "risk") == pytest.approx({"gym": 0.5, "shop": 0.25})
    assert stored(db, "Person", "risk") == pytest.approx({"ann": 0.3125, "bob": 0.25, "cy": 0.0625})
    assert stored(db, "Person", "risk_after") == stored(db, "Person", "risk")

    # 3 is best spent on isolating Ann and closing the shop. Bob is left at the gym with R = 0.2 · 0.5.
    plan = db.optimise(3, model="paper")

    assert (plan.closed, plan.isolated, plan.risk_after) == (["shop"], ["ann"], pytest.approx(0.05))
    assert stored(db, "Facility", "closed") == {"gym": False, "shop": True}
    assert stored(db, "Person", "isolated") == {"ann": True, "bob": False, "cy": False}
    assert stored(db, "Facility", "risk_after") == pytest.approx({"gym": 0.1, "shop": 0})
    assert stored(db, "Person", "risk_after") == pytest.approx({"ann": 0, "bob": 0.05, "cy": 0})


def test_the_risk_table_gives_each_facilitys_share(db):
    db.load(gym_and_shop())

    table = db.risk()

    assert table["id"].tolist() == ["gym", "shop"]
    assert table["risk"].tolist() == pytest.approx([0.5, 0.25])
    assert table["share"].tolist() == pytest.approx([0.5 / 0.625, 0.125 / 0.625])


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "model"), list(enumerate(MODELS)), ids=[model.name for model in MODELS])
def test_cypher_numpy_the_bound_and_the_exact_method_equal_a_sum_over_pairs(db, seed, model):
    data = random_village(seed)
    db.load(data)

    table = db.risk(model=model).set_index("id")
    best = db.optimise(6, model=model, dry_run=True)
    plan = db.optimise(6, model=model, method="exact")

    before, after = total_risk(data, model), total_risk(data, model, plan.closed, plan.isolated)
    assert (plan.risk_before, plan.risk_after) == pytest.approx((before, after))
    assert (plan.lower_bound, best.lower_bound) == pytest.approx((after, after), rel=1e-6)
    assert db.query("total_risk").iloc[0].tolist() == pytest.approx([before, after])
    assert stored(db, "Person", "risk") == pytest.approx(personal_risks(data, model))
    assert stored(db, "Person", "risk_after") == pytest.approx(
        personal_risks(data, model, plan.closed, plan.isolated)
    )
    assert stored(db, "Facility", "risk") == pytest.approx(table["risk"].to_dict())
    for facility, share in table["share"].items():
        assert share * before == pytest.approx(before - total_risk(data, model, closed=[facility]), abs=1e-12)
    assert db.plan().model == db.query("MATCH (p:Plan) RETURN p.model AS model")["model"][0] == model.name


def test_stored_risks_follow_the_current_plans_model(db):
    db.load(gym_and_shop())
    db.optimise(0, name="as-published", model="paper")
    db.optimise(0, name="mended", model="realistic")
    assert stored(db, "Person", "risk")["bob"] == pytest.approx(0.5 * 0.8 * 0.5)  # From Ann alone.

    db.use_plan("as-published")

    assert stored(db, "Person", "risk")["bob"] == pytest.approx(0.25)


@pytest.mark.parametrize("mixing", [0, 0.8, 1])
def test_a_corrected_sample_has_its_share_of_the_whole_risk_under_any_mixing(db, mixing):
    # 40 like households of two go to one hall. A quarter of them should have a quarter of the risk.
    def town(households, **options):
        places = [f"h{i // 2}" for i in range(2 * households)]
        visits = [(f"p{i}", place, 0.5) for i, home in enumerate(places) for place in (home, "hall")]
        return population(visits, facilities={"id": sorted(set(places)), "category": "home"}, **options)

    model = Model(mixing=mixing)
    db.load(town(10, sample_share=0.25, fill_missing=True))

    quarter = total_risk(town(40, fill_missing=True), model) / 4
    assert db.optimise(0, model=model).risk_before == pytest.approx(quarter)
    assert db.query("total_risk")["risk_before"][0] == pytest.approx(quarter)
    assert db.risk(model=model)["risk"][0] == pytest.approx(stored(db, "Facility", "risk")["hall"])


@pytest.mark.parametrize(
    ("model", "always", "risk"),
    [
        # 12 people with f = 0.01 spend a third of the day together: Σ f·p = 0.04, and the crowd is 12.
        ("realistic", False, 3 * 0.04 / 12**0.8),
        ("paper", False, 0.04),
        ("paper", True, 3 * 0.04),
    ],
)
def test_cypher_and_numpy_apply_co_presence_alike(db, model, always, risk):
    places = {"id": ["school"], "co_presence": [3], "co_presence_always": [always]}
    db.load(population([(f"p{n}", "school", 1 / 3) for n in range(12)], facilities=places))
    total = risk * 4 * (11 / 12 if model == "realistic" else 1)

    plan = db.optimise(0, model=model)
    assert (plan.risk_before, stored(db, "Facility", "risk")["school"]) == pytest.approx((total, risk))
    db.use_plan(plan.name)  # Cypher computes the stored risks afresh.
    assert stored(db, "Facility", "risk")["school"] == pytest.approx(risk)
    assert sum(stored(db, "Person", "risk").values()) == pytest.approx(total)
    assert db.risk(model=model)["risk"][0] == pytest.approx(risk)

    db.query("MATCH (f:Facility) SET f.co_presence = 2", write=True)
    assert db.plan().stale


def add_visit(db, person, facility, time):
    query = "MATCH (p:Person {id: $p}), (f:Facility {id: $f}) CREATE (p)-[:VISITS {time: $time}]->(f)"
    db.query(query, {"p": person, "f": facility, "time": time}, write=True)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS if SCALE > 1 else PAIRWISE, ids=lambda model: model.name)
@pytest.mark.parametrize(("added", "merged"), [(0.25, 0.75), (0.505, 1)])
def test_a_second_visit_of_one_pair_adds_its_time_up_to_a_day(db, model, added, merged):
    def town(time_of_bob):
        return population(
            [("ann", "h", 0.5), ("bob", "h", time_of_bob), ("ann", "shop", 0.25), ("cy", "shop", 0.25)],
            {
                "id": ["ann", "bob", "cy"],
                "infection_probability": [0.8, 0.2, 0.1],
                "isolation_cost": [1, 9, 9],
                "headcount": [1, 3, 1],
            },
            {"id": ["h", "shop"], "closure_cost": [9, 9], "category": ["home", "shop"]},
        )

    db.load(town(0.5))
    add_visit(db, "bob", "h", added)
    data = town(merged)

    plan, table = db.optimise(1, model=model), db.risk(model=model).set_index("id")
    db.use_plan(plan.name)  # Cypher computes the stored risks afresh.

    before, after = total_risk(data, model), total_risk(data, model, isolated=["ann"])
    assert (plan.risk_before, plan.risk_after) == pytest.approx((before, after))
    assert stored(db, "Person", "risk") == pytest.approx(personal_risks(data, model))
    assert stored(db, "Person", "risk_after") == pytest.approx(personal_risks(data, model, isolated=["ann"]))
    assert stored(db, "Facility", "risk") == pytest.approx(table["risk"].to_dict())
    assert table["share"]["shop"] == pytest.approx(total_risk(data, model, closed=["h"]) / before)


def test_ready_queries_count_a_pair_once(db, cli):
    db.load(gym_and_shop())
    add_visit(db, "ann", "shop", 0.25)  # Ann is at the shop for half of the day.
    db.evaluate(close="shop", name="mine")

    def rows(query, columns, **parameters):
        return db.query(query, parameters)[columns].to_numpy().tolist()

    assert rows("closed_facilities", ["id", "visitors"]) == [["shop", 2]]
    assert rows("facility_visitors", ["id", "hours"], facility="shop") == [["ann", 12], ["cy", 6]]
    assert rows("person_day", ["id", "hours"], person="ann") == [["gym", 12], ["shop", 12]]
    assert rows("linked_facilities", ["id", "shared_visitors"], facility="shop") == [["gym", 1]]
    assert rows("shares_places", ["id", "overlap", "places"], person="ann") == [
        ["bob", 0.5 * 0.5, ["gym"]],
        ["cy", 0.5 * 0.25, ["shop"]],
    ]
    assert ["shop", "retail", "2", "1"] in [line.split() for line in cli("plans", "show").out.splitlines()]
