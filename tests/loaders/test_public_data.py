"""The public data sets, against figures that were counted without graphopt."""

import pytest

import graphopt
from loading import said


def sizes(data):
    return len(data.people), len(data.facilities), len(data.visits)


def by_category(data):
    return data.facilities["category"].value_counts().to_dict()


@pytest.mark.parametrize(
    ("name", "expected", "days", "hours"),
    [
        ("synthetic_small_city", (100, 735, 1404), 7, 57_076_320 / 3600),
        ("utopia", (19, 12, 45), 1, 456),
        ("safe_risky_population", (25_000, 5001, 25_000), 1, 300_000),
    ],
)
@pytest.mark.parametrize("file", ["", "visits.csv"])
def test_loimos(shared, name, expected, days, hours, file):
    data = graphopt.read(shared / "data/loimos" / name / file)
    assert (sizes(data), data.days) == (expected, days)
    assert data.hours_per_day == pytest.approx(hours / days)


def test_the_small_city_protects_its_99_homes_and_no_venue_is_taken_as_safe(shared):
    facilities = graphopt.read(shared / "data/loimos/synthetic_small_city").facilities
    assert (facilities["protected"] == (facilities["home"] == 1)).all()
    venues = facilities[~facilities["protected"]]  # People meet at only 52 of them.
    assert (len(venues), (venues["co_presence"] > 0).sum()) == (636, 636)


@pytest.mark.slow
@pytest.mark.parametrize(("file", "facilities"), [("population.xml.gz", 5055), ("", 9840)])
def test_melun(shared, file, facilities):
    data = graphopt.read(shared / "data/matsim-melun" / file)
    assert sizes(data) == (5704, facilities, 13_462)
    assert data.hours_per_day == pytest.approx(476_929_397 / 3600, rel=1e-12)
    assert data.skipped["changes of vehicle"] == 4592
    assert data.people["age"].notna().all()


def test_jefferson_county(shared):
    data = graphopt.read(shared / "data/fred-jefferson")
    assert sizes(data) == (45_318, 22_760, 72_272)
    assert data.hours_per_day == pytest.approx(24 * 45_318)
    residences = {"home": 18_561, "nursing_home": 6, "dormitory": 2, "prison": 2}
    assert by_category(data) == {**residences, "school": 26, "work": 4163}
    assert data.facilities["protected"].sum() == sum(residences.values())
    assert data.people["age"].notna().all()


@pytest.mark.parametrize(
    ("path", "expected", "hours", "at_home"),
    [
        ("regress", (25, 46, 59), 600, 421),
        ("summarize/trips.csv", (137, 129, 326), 3288, 2254),
        ("summarize", (167, 129, 326), 3288, 2254),
        ("estimation", (3337, 247, 6560), 66_312, 45_424),
    ],
)
def test_activitysim(shared, path, expected, hours, at_home):
    # The figures were counted by following the tours file, with its starts, ends and parents.
    data = graphopt.read(shared / "data/activitysim-mtc" / path)
    assert sizes(data) == expected
    assert data.hours_per_day == pytest.approx(hours)
    assert data.facilities["closure_cost"][data.facilities["protected"]].sum() == pytest.approx(at_home)


@pytest.mark.parametrize(("name", "expected"), [("finches", (5, 4, 13)), ("chickadees", (31, 8, 106))])
def test_bird_feeders(shared, name, expected):
    data = graphopt.read(shared / f"data/feedr-rfid/{name}.csv")
    assert sizes(data) == expected
    assert (data.people["id"].str.len() == 10).all()


@pytest.mark.parametrize(
    ("name", "pairs", "empty"),
    [("weekly_demo", 753, 20), ("patterns-part3", 1198, 24), ("patterns-part4", 808, 20)],
)
def test_safegraph(shared, name, pairs, empty):
    data = graphopt.read(shared / f"data/safegraph-demo/{name}.csv.gz")
    assert (sizes(data)[1:], data.days) == ((99, pairs), 7)
    assert data.skipped == {"rows with no home block groups": empty}


def test_safegraphs_folder(shared):
    data = graphopt.read(shared / "data/safegraph-demo")
    assert sizes(data)[1:] == (5 * 99, 753 + 1198 + 808)
    assert "297 of the 297 places in the patterns have no category" in said(data)


@pytest.mark.parametrize("name", ["staypoints", "staypoints_gaps", "staypoints_mod_columns"])
def test_trackintel_has_no_places_until_they_are_clustered(shared, name):
    path = shared / f"data/trackintel-staypoints/{name}.csv"
    with pytest.raises(graphopt.InputError, match=r"(?s)no column for the place.*generate_locations"):
        graphopt.read(path)
    assert len(graphopt.read(path, columns={"facility": "id"}).visits) == (10 if "gaps" in name else 2)


def test_every_instance_loads_row_for_row(shared):
    for folder in filter(lambda path: path.is_dir(), (shared / "instances").iterdir()):
        rows = [
            len((folder / f"{name}.csv").read_text().splitlines()) - 1
            for name in ("people", "facilities", "visits")
        ]
        data = graphopt.read(folder)
        assert sizes(data) == (*rows[:2], rows[2] - data.skipped.get("visits of no time", 0))


@pytest.mark.parametrize("folder", ["data/loimos", "data/activitysim-mtc", "instances"])
def test_a_folder_of_several_data_sets_is_refused(shared, folder):
    with pytest.raises(graphopt.InputError, match="more than one data set"):
        graphopt.read(shared / folder)
