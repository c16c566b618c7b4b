"""Updates and the history. See gym_and_shop for the sums."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import graphopt
from badges import office_log
from graphopt import InputError
from graphopt.database import change_token
from graphopt.model.defaults import derived_cells, has_default_probability, remember_defaults
from graphopt.model.fingerprint import fingerprint
from graphopt.model.schema import FACILITIES
from graphopt.model.tables import co_presence
from support import gym_and_shop, population
from victims import as_the_first_release_left_it

WEEK_1 = [("ann", "gym", 0.5), ("bob", "gym", 0.5), ("ann", "shop", 0.25), ("cy", "shop", 0.25)]
# Ann's visit to the gym is as it was, Bob's is shorter, nobody goes to the shop, and Zoe and the zoo are new.
WEEK_2 = [("ann", "gym", 0.5), ("bob", "gym", 0.25), ("bob", "zoo", 0.25), ("zoe", "zoo", 0.5)]


def visits(rows):
    return pd.DataFrame(rows, columns=["person", "facility", "time"])


def values(db, name, table="facilities"):
    return getattr(db.data(), table).set_index("id")[name].dropna().to_dict()


def edit(db, query):
    db.query(query, write=True)


def test_new_visits_replace_the_old_and_everything_else_survives(db):
    db.load(gym_and_shop())
    plan = db.optimise(1, method="paper")
    edit(db, "MATCH (f:Facility {id: 'shop'}) SET f.owner = 'Di' CREATE (:Inspector)-[:VISITS]->(f)")
    edit(db, "MATCH (:Person {id: 'bob'})-[v:VISITS]->() SET v.note = 'swims'")

    revision = db.update(visits(WEEK_2))

    assert sorted(db.data().visits.itertuples(index=False, name=None)) == WEEK_2
    assert revision.changes == {
        "people": {"added": 1, "changed": 0, "no_longer_visited": 1, "properties": {}},
        "facilities": {"added": 1, "changed": 0, "no_longer_visited": 1, "properties": {}},
        "visits": {"added": 2, "changed": 1, "removed": 2},
        "edits_kept": 0,
        "stale_plans": ["plan-1"],
    }
    assert db.plan() == replace(plan, stale=True)
    assert (values(db, "owner"), values(db, "closed")) == (
        {"shop": "Di"},
        {"gym": False, "shop": True, "zoo": False},
    )
    assert db.query("MATCH ()-[v {note: 'swims'}]->() RETURN v.time AS time")["time"].tolist() == [0.25]
    assert len(db.query("MATCH (:Inspector)-[:VISITS]->(f) RETURN f")) == 1
    assert values(db, "infection_probability", "people") == {"ann": 0.8, "bob": 0.2, "cy": 0.2, "zoe": 0.01}
    risks = {"gym": 0.8 * 0.5 + 0.2 * 0.25, "shop": 0, "zoo": 0.2 * 0.25 + 0.01 * 0.5}
    assert values(db, "risk") == pytest.approx(risks)


@pytest.mark.parametrize("first_release", [False, True])
def test_defaults_are_derived_again_and_edits_are_not(db, first_release):
    db.load(population([*WEEK_1, ("cy", "bar", 0.5)], prevalence=0.02))
    if first_release:
        as_the_first_release_left_it(db)
    edit(db, "MATCH (f:Facility {id: 'bar'}) SET f.closure_cost = 1000, f.protected = true")

    revision = db.update(visits(WEEK_2))
    edit(db, "MATCH (p:Person {id: 'zoe'}) SET p.isolation_cost = 48")
    db.update(visits(WEEK_2))

    # A closure costs each visitor's isolation cost times their share of the day there.
    costs = {"bar": 1000, "gym": 24 * 0.75, "shop": 0, "zoo": 24 * 0.25 + 48 * 0.5}
    assert (values(db, "closure_cost"), values(db, "protected")["bar"]) == (costs, True)
    assert values(db, "isolation_cost", "people") == {"ann": 24, "bob": 24, "cy": 24, "zoe": 48}
    assert set(values(db, "infection_probability", "people").values()) == {0.02}
    assert (revision.changes["edits_kept"], db.data().unit) == (2, "person-hours a day")
    assert [(each.number, each.kind) for each in db.history()] == [(1, "load"), (2, "update"), (3, "update")]


@pytest.mark.parametrize("options", [{}, {"sample_share": 0.25}], ids=str)
def test_an_update_gives_what_a_load_of_the_same_files_would(db, options):
    places = {"id": ["gym", "shop", "h"], "category": ["sport", "retail", "home"]}
    later = [*WEEK_1[1:], ("ann", "h", 0.5), ("zoe", "zoo", 0.5)]
    db.load(population([*WEEK_1, ("bob", "h", 0.5)], facilities=places, **options))

    db.update(visits(later))

    loaded = population(later, facilities=places, **options)
    assert fingerprint(db.data()) == fingerprint(loaded)
    assert sorted(db.data().assumptions) == sorted(
        line for line in loaded.assumptions if "Not in" not in line
    )


def test_a_file_that_repeats_itself_does_not_undo_an_edit(db):
    db.load(gym_and_shop())
    edit(db, "MATCH (f:Facility) SET f.closure_cost = 7")
    again = gym_and_shop()
    again.facilities["closure_cost"] = [3.0, 5.0]

    revision = db.update(again)

    assert (values(db, "closure_cost"), revision.changes["edits_kept"]) == ({"gym": 7, "shop": 5}, 1)


def test_a_table_that_comes_alone_changes_only_what_it_names(db):
    db.load(population(WEEK_1, people={"id": ["ann", "bob", "cy"], "age": [10, 40, 70]}))
    before = db.data()
    table = {
        "id": ["ann", "bob", "new"],
        "isolation_cost": [5, None, None],
        "age": pd.array([None, 41, 3], "Int64"),
    }

    revision = db.update(people=pd.DataFrame(table))

    assert values(db, "isolation_cost", "people") == {"ann": 5, "bob": 24, "cy": 24, "new": 24}
    assert str(values(db, "age", "people")) == str({"ann": 10, "bob": 41, "cy": 70, "new": 3})
    assert revision.changes["people"]["properties"] == {"isolation_cost": 1, "age": 1}
    assert '"new"' in revision.warnings[0]
    pd.testing.assert_frame_equal(db.data().facilities, before.facilities)
    pd.testing.assert_frame_equal(db.data().visits, before.visits)


def test_costs_that_come_later_end_the_assumptions_that_stood_in_for_them(db):
    db.load(population(WEEK_1, facilities={"id": ["gym", "shop"], "category": ["sport", "retail"]}))

    half = db.update(categories=pd.DataFrame({"category": ["sport", "retail"], "closure_cost": [300, 100]}))
    whole = db.update(people=pd.DataFrame({"id": ["ann", "bob", "cy"], "isolation_cost": 50}))

    assert (values(db, "closure_cost"), db.data().unit) == ({"gym": 300, "shop": 100}, "cost units")
    assert "isolation_cost is still a default" in half.warnings[0]
    assert not [line for line in whole.assumptions if "cost" in line]


def test_values_of_any_type_are_changed(db):
    db.load(gym_and_shop())
    data, notes = gym_and_shop(), [dt.date(2026, 3, 2), ["a", "b"], "text"]
    data.people["note"] = pd.Series(notes, dtype=object)

    db.update(data)

    assert db.data().people["note"].tolist() == notes
    assert db.update(data).changes["people"]["changed"] == 0


def test_cases_move_on_with_the_days_and_outlast_new_files(db):
    db.load(gym_and_shop())

    first = db.update(cases={"bob": "2026-03-01"}, as_of="2026-03-02")
    assert (first.changes["people"]["changed"], values(db, "known_case", "people")) == (1, {"bob": True})
    db.update(cases={"cy": "2026-03-12"})
    changed = gym_and_shop()
    changed.people["infection_probability"] = 0.5
    last = db.update(changed)

    assert values(db, "infection_probability", "people") == {"ann": 0.5, "bob": 0, "cy": 1}
    assert (values(db, "case_days", "people"), values(db, "immunity", "people")) == (
        {"bob": 11, "cy": 0},
        {"bob": 1},
    )
    assert [line[:19] for line in last.assumptions if "Day 0" in line] == ["Day 0 is 2026-03-12"]
    assert values(db, "risk") == pytest.approx({"gym": 0.5 * 0.5, "shop": 0.5 * 0.25 + 0.25})


def test_the_default_prevalence_follows_the_cases_unless_they_come_alone(db):
    crowd = visits([(f"p{n}", "hall", 0.5) for n in range(402)])
    db.load(graphopt.read(crowd))

    def of_the_others(**given):
        revision = db.update(**given)
        return values(db, "infection_probability", "people")["p9"], " ".join(revision.warnings)

    probability, warnings = of_the_others(cases=["p0"])
    assert (probability, "about 4 unreported infections beside 1 known case" in warnings) == (0.01, True)
    assert of_the_others(source=crowd, cases=["p0", "p1"])[0] == 2 / 400
    assert of_the_others(source=crowd)[0] == 2 / 400
    assert of_the_others(source=crowd, cases=["p2"])[0] == 3 / 399
    assert of_the_others(prevalence="2%")[0] == 0.02
    assert of_the_others(source=crowd, cases=["p3"])[0] == 0.02


def test_a_users_own_nodes_keep_their_visits_and_a_repeated_pair_becomes_one(db):
    db.load(gym_and_shop())
    edit(
        db,
        "MATCH (a:Person {id: 'ann'}), (f:Facility {id: 'gym'}) CREATE (a)-[:VISITS {time: 0.125}]->(f), "
        "(:Person {id: 'me', infection_probability: 0.5, isolation_cost: 1})-[:VISITS {time: 0.125}]->(f)",
    )

    db.update(visits(WEEK_2))

    stored = db.query("MATCH (p)-[v:VISITS]->(f) RETURN p.id, f.id, v.time")
    assert sorted(stored.itertuples(index=False, name=None)) == sorted([*WEEK_2, ("me", "gym", 0.125)])


def test_a_dry_run_and_a_refusal_write_nothing(db):
    db.load(gym_and_shop())
    db.optimise(1, method="paper")
    token, strangers = change_token(db), visits([("Ann", "gym", 0.5)])

    rehearsed = db.update(visits(WEEK_2), dry_run=True)
    for wrong, message in (
        ({"source": strangers}, r'no id with the stored people.*"Ann"(.|\n)*force=True'),
        ({"facilities": pd.DataFrame({"id": ["zoo"], "closure_cost": [1]})}, "stored facilities"),
        ({"cases": ["zoe"]}, "no id"),
        ({"people": pd.DataFrame({"id": ["ann"], "infection_probability": [7]})}, "above 1"),
        ({"cases": ["ann"], "weekdays": "mon"}, "file of visits"),
        ({}, "nothing to update"),
    ):
        with pytest.raises(InputError, match=message):
            db.update(**wrong)

    assert (change_token(db), rehearsed.number, db.plan().stale) == (token, None, False)
    assert db.update(visits(WEEK_2)).changes == rehearsed.changes
    assert db.update(strangers, force=True).changes["people"]["added"] == 1


def test_the_history_has_each_plan_under_its_revision_until_the_data_is_replaced(db, cli):
    db.query((Path(__file__).parent / "format_1.cypher").read_text(encoding="utf-8"), write=True)
    token, (load,) = change_token(db), db.history()
    assert (load.created[:10], load.people, len(load.plans), change_token(db)) == ("2026-12-25", 3, 2, token)

    update = db.update(visits(WEEK_2))
    later = db.optimise(1, method="paper")

    stale = [replace(plan, stale=True, current=False) for plan in load.plans]
    assert db.history() == [replace(load, plans=stale), replace(update, plans=[later])]
    made_on = db.query("MATCH (p:Plan)-[:MADE_ON]->(r:Revision) RETURN r.number AS number ORDER BY p.name")
    assert (made_on["number"].tolist(), later.revision) == ([1, 1, 2], 2)
    assert [[plan["name"] for plan in each["plans"]] for each in cli("history", "--json").json()] == [
        ["plan-1", "plan-2"],
        ["plan-3"],
    ]
    assert "Visits: 2 added, 1 changed, 2 removed." in cli("history", 2).out
    assert cli("history", 3).code == 2

    assert db.load(gym_and_shop(), replace=True) == 3
    assert [(each.number, each.plans) for each in db.history()] == [(1, [])]


def test_a_plan_is_valid_again_when_its_data_comes_back(db):
    db.load(gym_and_shop())
    db.optimise(1, method="paper")

    db.update(visits(WEEK_1[:3]))
    assert db.plan().stale
    db.update(visits(WEEK_1))

    assert not db.plan().stale


def test_an_empty_database_is_not_updated(db):
    with pytest.raises(InputError, match="graphopt load"):
        db.update(graphopt.generate(facilities=10))


def test_a_cost_that_is_given_stays_even_if_it_equals_the_derived_one(db):
    db.load(population(WEEK_1))
    assert values(db, "closure_cost") == {"gym": 24, "shop": 12}

    db.update(facilities=pd.DataFrame({"id": ["gym"], "closure_cost": [24]}))
    db.update(people=pd.DataFrame({"id": ["ann"], "infection_probability": [0.01]}))
    db.update(visits(WEEK_2), prevalence="2%")

    assert values(db, "closure_cost") == {"gym": 24, "shop": 0, "zoo": 18}
    assert values(db, "infection_probability", "people") == {
        "ann": 0.01,
        "bob": 0.02,
        "cy": 0.02,
        "zoe": 0.02,
    }


@pytest.mark.parametrize("chosen_in", ["load", "update", "data"])
def test_a_prevalence_that_is_chosen_stays_even_if_it_is_the_usual_one(db, chosen_in):
    crowd = visits([(f"p{n}", "hall", 0.5) for n in range(402)])
    db.load(graphopt.read(crowd, prevalence="1%" if chosen_in == "load" else "2%"))
    if chosen_in == "update":
        db.update(prevalence="1%")
    elif chosen_in == "data":
        db.update(graphopt.read(crowd, prevalence="1%"))

    assert not db.update(cases=["p0"]).warnings
    db.update(crowd)
    db.update(crowd, cases=["p1"])

    assert values(db, "infection_probability", "people")["p9"] == 0.01
    assert has_default_probability(db.data()).sum() == 400


def lessons(hours):
    """Forty pupils are together at school for so many hours, which gives a co-presence of 24 / hours."""
    return pd.DataFrame({"person": range(40), "place": "school", "start": "08:00", "end": f"{8 + hours}:00"})


def factors(db):
    """The school's transmission, and its co-presence under the realistic model and under the paper's."""
    data = db.data()
    row = data.facilities["id"].tolist().index("school")
    found = (data.facilities["transmission"], co_presence(data), co_presence(data, everywhere=False))
    return pytest.approx([each[row] for each in found], rel=1e-3)


@pytest.mark.parametrize(("asked", "expected"), [(None, [1, 4, 1]), (True, [1, 4, 4]), (False, [1, 1, 1])])
def test_an_update_measures_co_presence_again_and_keeps_the_choice(db, asked, expected):
    db.load(graphopt.read(lessons(8), co_presence=asked))

    db.update(lessons(6))

    assert factors(db) == expected
    loaded = graphopt.read(lessons(6), co_presence=asked)
    assert (fingerprint(db.data()), set(db.data().assumptions)) == (
        fingerprint(loaded),
        set(loaded.assumptions),
    )
    db.update(lessons(12), co_presence=False)
    assert factors(db) == [1, 1, 1]
    db.update(lessons(12), co_presence=True)
    assert factors(db) == [1, 2, 2]


def test_visits_without_clock_times_keep_the_co_presence_and_a_new_place_gets_the_mean(db):
    db.load(graphopt.read(lessons(8)))
    db.update(visits([(str(n), place, 0.25) for n in range(40) for place in ("school", "hall")]))
    assert values(db, "co_presence") == pytest.approx({"school": 3, "hall": 3})


@pytest.mark.parametrize("own", [None, 0.5])
def test_co_presence_that_an_earlier_release_put_into_transmission_never_counts_twice(db, own):
    table = None if own is None else pd.DataFrame({"id": ["school"], "transmission": [own]})
    data = graphopt.read(lessons(8), facilities=table, co_presence=False)
    derived = derived_cells(data, FACILITIES)
    data.facilities["transmission"] *= 3
    remember_defaults(data, FACILITIES, derived)
    data.assumptions[-1] = (
        "Transmission is multiplied by the observed overlap of different people ÷ the overlap that a day's "
        "average implies. It is 0 at the 0 facilities where nobody meets (--co-presence)."
    )
    db.load(data)

    for _ in range(2):
        db.update(lessons(6))
        assert factors(db) == ([1, 4, 4] if own is None else [1.5, 1, 1])
    db.update(lessons(6), facilities=table)
    assert factors(db) == [own or 1, 4, 4]


def test_places_that_people_pass_through_stay_protected_after_a_short_log(db):
    db.load(graphopt.read(office_log()))
    db.update(office_log(people=2, days=1))
    assert {name for name, flag in values(db, "protected").items() if flag} == {"1+1", "1+4", "2+4", "3+4"}
