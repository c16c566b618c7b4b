import itertools
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphopt
from graphopt.model.tables import checked
from graphopt.planning.context import PlanningContext
from graphopt.presentation.disclosure.privacy import resists_differencing
from graphopt.presentation.report.page import render
from graphopt.presentation.report.request import ReportRequest
from support import SCALE, population


def page_of(data, plan, by=(), name_people=False):
    """The page without a database, which would only store the plan and hand it back."""
    stored = replace(plan, name="plan-1", created="2024-01-01")
    request = ReportRequest.from_keywords(by=by, name_people=name_people)
    return render(PlanningContext.from_plan(stored, checked(data)), stored, request)


def tables_in(page, section):
    """For each table's first heading, its rows as lists of texts."""
    html = re.search(f'<section id="{section}".*?</section>', page, re.DOTALL)[0]
    return {
        unescape(re.search("<button>(.*?)<", table)[1]): [
            [unescape(cell) for cell in re.findall("<td.*?>(.*?)</td>", row)]
            for row in re.split("<tr.*?>", table)[2:]
        ]
        for table in html.split("<table>")[1:]
    }


def club(isolate=(), **properties):
    """People who all go to one bar, and a plan that isolates some of them."""
    ids = [f"p{i}" for i in range(len(next(iter(properties.values()))))]
    data = population([(person, "bar", 0.25) for person in ids], {"id": ids, **properties})
    return data, graphopt.evaluate(data, close="bar", isolate=[ids[i] for i in isolate])


def sizes_in(page, column):
    return {row[0]: int(row[1].replace(",", "")) for row in tables_in(page, "groups")[column]}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_marker_in_a_personal_field_reaches_the_page(seed):
    rng = np.random.default_rng(seed)
    home = np.repeat(np.arange(12), rng.integers(1, 9, 12))
    ids, homes = [f"ZQperson{i}" for i in range(len(home))], [f"ZQhome{i}" for i in range(12)]
    personal = {name: [f"ZQ{name}{i}" for i in range(len(ids))] for name in ("name", "email", "remark")}
    shared = {name: [f"ZQ{name}{h}" for h in home] for name in ("address", "lodging")}
    shared |= {"household": [homes[h] for h in home], "manager": [ids[i % 2] for i in range(len(ids))]}
    visits = [(person, homes[h], 0.5) for person, h in zip(ids, home, strict=True)]
    visits += [(person, rng.choice(["bar", "gym"]), 0.1) for person in [*ids, "ZQstranger"]]
    data = population(
        visits,
        {"id": ids, "age": rng.integers(0, 99, len(ids)), **personal, **shared},
        {
            "id": [*homes, "bar", "gym", "unvisited"],
            "name": [f"ZQvilla{i}" for i in range(12)] + ["The Bar", "The Gym", "The Void"],
            "category": ["ZQcategory", None] + ["home"] * 10 + ["bar", "gym", "gym"],
            "plot": [f"ZQplot{i}" for i in range(15)],
            "protected": False,
            "latitude": 52 + rng.random(15),
            "longitude": rng.random(15),
        },
    )
    data.assumptions.append("ZQperson3 was abroad.")
    data.warnings.append("Ids in ZQfile.csv that match nothing, left out: 2 (ZQa, ZQb).")
    rules = {
        "protect": ["email=ZQemail1", "name = zqname2", "lodging=ZQlodging3", "age<18"],
        "must_close": ["ZQhome0", "plot=ZQplot1", "name=ZQvilla2", "bar"],
    }
    plan = graphopt.solve(data, "60%", stability=1, gap=0.05, **rules)
    by = ["id", *personal, *shared, "plot", "category"] if seed else []

    page = page_of(data, plan, rng.permutation(by).tolist())

    assert "zq" not in re.sub(r"base64,[^\"]*", "", page).casefold()
    assert "Left alone: …; …; …; age<18." in unescape(page)
    assert "Must close: …; …; …; bar." in page
    assert "Left out, as text that may name someone: 1 assumption." in page
    assert "The Bar" in page
    if not seed:
        named = page_of(data, plan, name_people=True)
        assert all(marker in named for marker in ("ZQvilla2", "ZQemail1", "ZQstranger", "was abroad"))


def test_a_pool_of_one_takes_in_the_smallest_other_group():
    page = page_of(*club([0], ward=["a"] + ["b"] * 6 + ["c"] * 9), ["ward"])

    assert sizes_in(page, "ward") == {"c": 9, "all others": 1 + 6}
    assert "It also holds 1 larger group (b)" in page
    assert "Isolated, by" not in page


def test_every_large_group_is_shown_in_each_of_two_tables():
    districts = [42065950100 + i // 20 for i in range(45 * 20)]
    page = page_of(*club(district=districts, age=[10, 30, 50, 70] * 225), ["age", "district"])

    assert sizes_in(page, "district") == {str(district): 20 for district in districts}
    assert list(sizes_in(page, "age").values()) == [225] * 4


def test_a_table_that_differs_from_another_by_one_person_is_left_out():
    page = page_of(*club(ward=["a"] * 11 + ["b"] * 9, age=[70] * 10 + [30] * 10), ["age", "ward"])

    assert list(tables_in(page, "groups")) == ["age"]
    assert "The table by ward is left out" in page


def test_a_small_count_of_the_isolated_is_suppressed_with_its_complement():
    # Wards of 10, 11 and 12 people have 1, 5 and 6 isolated. With a's alone hidden, it would be 12 − 5 − 6.
    isolate = [0, *range(10, 15), *range(21, 27)]
    page = page_of(*club(isolate, ward=["a"] * 10 + ["b"] * 11 + ["c"] * 12), ["ward"])

    rows = tables_in(page, "groups")["ward"]
    assert [row[3:] for row in rows] == [["6.00", "suppressed"], ["6.00", "suppressed"], ["6.00", "50.0%"]]


def test_a_band_does_not_end_at_one_persons_own_value():
    page = page_of(*club(income=[1001 + 111 * i for i in range(24)] + [98765]), ["income"])

    assert list(sizes_in(page, "income"))[::4] == ["1000 to 1500", "3200 to 99000"]  # From 1,001 and 3,221.


def test_a_lone_care_home_is_pooled_and_few_visitors_are_not_counted():
    visits = [(f"p{i}", "oaks" if i < 8 else f"h{i}", 0.5) for i in range(20)]
    visits += [(f"p{i}", "bar", 0.3) for i in range(20)] + [("p0", "kiosk", 0.0001), ("p9", "kiosk", 0.1)]
    kinds = {"oaks": "care home", "bar": "bar", "kiosk": "kiosk"} | {f"h{i}": "home" for i in range(8, 20)}
    data = population(visits, facilities={"id": list(kinds), "category": list(kinds.values())})

    page = page_of(data, graphopt.evaluate(data, close="kiosk"), ["category"])

    assert [row[:2] for row in tables_in(page, "categories")["Category"]] == [
        ["bar", "1"],
        ["residences and all others", "14"],
    ]
    assert tables_in(page, "closures")["Where or who"][0][3] == "under 5"
    assert "care home" not in page


def test_the_usual_assumptions_and_warnings_are_printed_in_full(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("person,place,start,end\n" + "ann,gym,2024-03-04 08:00,2024-03-05 09:00\n")
    for data in (graphopt.read(log), club(ward=["a"] * 5)[0]):
        plan = graphopt.solve(data, "50%")
        page = unescape(page_of(data, plan))
        assert [note for note in [*data.assumptions, *plan.warnings] if note not in page] == []


@settings(max_examples=75 * SCALE, derandomize=True, deadline=None)
@given(st.lists(st.tuples(*[st.integers(0, 1)] * 3, st.integers(1, 7)), min_size=1, max_size=8))
def test_tables_that_pass_have_no_combination_of_rows_that_rests_on_under_five_people(cells):
    *tables, people = np.array(cells).T
    if resists_differencing(tables, people.astype(float)):
        rows = np.array([np.ones(len(cells)), *tables])  # The total, and one row of each table.
        combinations = np.array(list(itertools.product(range(-2, 3), repeat=4))) @ rows
        involved = (combinations != 0) @ people
        assert ((involved == 0) | (involved >= 5)).all()
