"""A store that release f6f38b5 wrote, and the notes of stored data.

In that store Ann and Bob share a flat, and Cy and Di a house. Ann meets Cy at the gym, and Bob meets Di at
the shop. It was loaded as a sample of a quarter, with co-presence, which that release put into transmission.
"""

import html
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import graphopt
from graphopt.database import change_token
from graphopt.model.fingerprint import fingerprint
from graphopt.notes import data as notes
from graphopt.notes.stored import FREE_TEXT
from support import population

pytestmark = pytest.mark.slow

PLACES = pd.DataFrame(
    {"id": ["flat", "house", "gym", "shop"], "category": ["home", "home", "sport", "retail"]}
)
HOMES = [("ann", "flat"), ("bob", "flat"), ("cy", "house"), ("di", "house")]
VENUES = [("ann", "shop"), ("bob", "gym"), ("cy", "gym"), ("di", "shop")]
TUESDAY = pd.DataFrame(
    [(*each, "00:00", "08:00") for each in HOMES] + [(*each, "09:00", "12:00") for each in VENUES],
    columns=["person", "place", "start", "end"],
)
# Some of what that release printed in its report.
PRINTED = (
    "This plan's advantage over the plan for one day's risk is within noise, so either would do.",
    "β is held at 2, which is as given. Here that gives an R0 of 1.92.",
    "Times are averaged over 1 day: a span of 15 hours, rounded up",
    "Everyone else is infected with probability 0.01",
    "Protected from closure: 2 residences, and nothing else.",
    "It is 0 at the 0 facilities where nobody meets",
    "The data is a sample of 25.0% of households, so transmission outside residences is multiplied by 4.",
)
PUBLIC = "MATCH (n:Plan|Separation) RETURN n, n._graphopt_checksum AS checksum ORDER BY n.created"


@pytest.fixture
def released(db):
    db.query(Path(__file__).with_name("release_f6f38b5.cypher").read_text(encoding="utf-8"), write=True)
    return db


def report(db, tmp_path):
    db.report(tmp_path / "report.html")
    return html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))


def test_it_opens_whole_reports_and_simulates_without_a_write(released, tmp_path):
    token = change_token(released)

    (load, update), data = released.history(), released.data()

    rules, outbreak = update.plans
    assert (load.plans, rules.stale, outbreak.stale, outbreak.current) == ([], False, False, True)
    assert (rules.closed, rules.rules) == (["shop"], {"protect": ["category=sport"], "caps": [0.5]})
    assert [each["target"] for each in outbreak.interventions] == ["flat", "gym", "bob", "cy", "di"]
    assert (outbreak.objective_value, outbreak.isolate_above) == (1.55, 0.5)
    assert data.people["known_case"].eq(True).fillna(False).tolist() == [True, False, False, False]
    assert released.query("separation_groups")["people"].tolist() == [2, 2]
    assert FREE_TEXT.first_in([*load.assumptions, *data.assumptions, *outbreak.warnings]) is None
    page = report(released, tmp_path)
    assert [line for line in PRINTED if line not in page] == []
    assert "text that may name someone" not in page
    # That release found 4 infections with no action, and 1.55 with the plan, in 40 runs of its own.
    simulation = released.simulate(runs=200).to_dict()
    assert [simulation[policy]["infections"] for policy in ("none", "plan")] == pytest.approx(
        [4, 1.55], abs=0.5
    )
    assert change_token(released) == token


def test_its_first_write_converts_it_and_leaves_its_plans_as_they_are(released):
    plans, public = released.plans(), released.query(PUBLIC).to_json(date_format="iso")

    released.use_plan("outbreak")

    assert (released.plans(), released.query(PUBLIC).to_json(date_format="iso")) == (plans, public)
    records = released.query("MATCH (n:Dataset|Revision|Plan|Separation) RETURN n._graphopt_notes AS records")
    assert records["records"].notna().tolist() == [True] * 6
    assert released.plan().outbreak["scenario"]["assumptions"][0].fields["beta"] == [2, 2]


def test_an_update_of_it_gives_what_a_load_would(released):
    plans = released.plans()

    released.update(TUESDAY, facilities=PLACES)

    options = {"sample_share": 0.25, "co_presence": True, "prevalence": 0.01, "as_of": "2026-03-02"}
    loaded = graphopt.read(TUESDAY, facilities=PLACES, cases={"ann": "2026-03-01"}, **options)
    data = released.data()
    assert data.facilities["transmission"].tolist() == [1, 4, 1, 4]
    assert fingerprint(data) == fingerprint(loaded)
    assert notes.among(data.assumptions, notes.SAMPLE, notes.FOLDED) == [notes.SAMPLE(share=0.25, factor=4)]
    assert released.plans() == [replace(plan, stale=True) for plan in plans]


def test_a_users_text_stays_out_of_reports_and_damaged_records_lose_nothing(db, tmp_path):
    db.load(population([("ann", "gym", 0.5), ("bob", "gym", 0.5)], sample_share=0.25))
    plan, assumptions = db.optimise(0, method="paper"), db.data().assumptions
    # The second is in graphopt's words, but graphopt did not write it.
    mine = ["Call Ann on 5550123.", "Times of one person at one facility are added up (5550123 repeats)."]
    db.query("MATCH (d:Dataset) SET d.assumptions = d.assumptions + $mine", {"mine": mine}, write=True)

    assert db.data().assumptions == assumptions + mine
    page = report(db, tmp_path)
    assert "text that may name someone: 2 assumptions" in page
    assert "5550123" not in page.replace(",", "")

    db.query("MATCH (n:Dataset|Revision|Plan) SET n._graphopt_notes = '{'", write=True)
    assert db.plan() == plan
    assert notes.SAMPLE.first_in(db.data().assumptions)
    db.query("MATCH (d:Dataset) SET d.assumptions = 7 REMOVE d.warnings", write=True)
    assert (db.data().assumptions, db.data().warnings) == (["7"], [])


def test_what_an_earlier_release_updates_later_is_converted_too(db):
    db.load(population([("ann", "gym", 0.5)]))
    sentence = "Everyone is infected with probability 0.02, as given (--prevalence)."

    # Such a release counts the revision and replaces the sentences, but leaves the records as they were.
    update = "MATCH (d:Dataset) SET d._graphopt_history = 2, d.assumptions = [$sentence]"
    db.query(update, {"sentence": sentence}, write=True)

    assert notes.PREVALENCE.first_in(db.data().assumptions).fields["probability"] == 0.02
