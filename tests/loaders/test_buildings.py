"""Logs from within buildings: ids that recur on each floor, places on the way, and the way out."""

import pandas as pd
import pytest

import graphopt
from badges import office_log
from loading import column, hours, read_text, refusal, said

ON_THE_WAY = {"1+1", "1+4", "2+4", "3+4"}


def protected(data):
    return set(data.facilities["id"][data.facilities["protected"]])


@pytest.mark.parametrize("begins", [8, 21], ids=["by day", "by night"])
def test_an_office_log_is_read_as_it_was_lived(begins):
    data = graphopt.read(office_log(begins=begins))

    assert set(data.facilities["id"]) == ON_THE_WAY | {"1+2", "2+2", "2+3", "3+2", "3+3"}
    assert protected(data) == ON_THE_WAY
    # On each of 3 days, the entrance is passed 3 times in 30 seconds, and the fourth record ends the day.
    assert hours(data)["p0", "1+1"] == pytest.approx(3 * 3 * 30 / 3600)
    assert "4 places that people only pass through" in " ".join(data.assumptions)
    assert not set(graphopt.solve(data, "30%").closed) & ON_THE_WAY


def test_a_card_that_is_read_twice_changes_nothing():
    log = office_log()
    again = log.assign(timestamp=(pd.to_datetime(log["timestamp"]) + pd.Timedelta(seconds=1)).astype(str))
    data = graphopt.read(pd.concat([log, again]))
    assert protected(data) == ON_THE_WAY
    assert hours(data)["p0", "1+1"] == pytest.approx(3 * (3 * 30 + 1) / 3600)


def test_passages_are_found_in_a_log_of_stays_too():
    log = office_log().rename(columns={"timestamp": "start"})
    log["end"] = log.groupby(["badge", log["start"].str[:10]])["start"].shift(-1)
    assert protected(graphopt.read(log.dropna())) == ON_THE_WAY


def test_the_users_table_overrules_what_was_found(tmp_path):
    (tmp_path / "zones.csv").write_text("id,pass_through\n1+1,no\n1+2,yes\n")
    data = graphopt.read(office_log(), columns={"facility": "floor+zone"}, facilities=tmp_path / "zones.csv")
    assert protected(data) == ON_THE_WAY - {"1+1"} | {"1+2"}


def days_of(*steps):
    """Twenty people who each have these records, as (place, clock time)."""
    rows = [f"p{n},{place},2024-03-13 {time}\n" for n in range(20) for place, time in steps]
    return read_text("person,place,time\n" + "".join(rows))


def test_a_day_that_begins_and_ends_where_people_stay_has_no_way_out():
    data = days_of(("office", "08:00"), ("canteen", "12:00"), ("office", "12:30"))
    assert (hours(data)["p0", "office"], protected(data)) == (2, set())
    assert hours(days_of(("gym", "08:00")))["p0", "gym"] == 1


def test_where_only_entries_are_recorded_the_last_room_keeps_its_time():
    data = days_of(("turnstile", "08:00"), ("lab", "08:02"))
    assert (hours(data)["p0", "lab"], protected(data)) == (1, {"turnstile"})


def test_a_long_day_with_no_record_in_between_still_ends_at_the_gate():
    data = days_of(("gate", "08:00"), ("lab", "08:03"), ("gate", "18:00"))
    assert hours(data)["p0", "gate"] == 3 / 60


def test_nothing_is_protected_where_all_visits_are_brief():
    rows = [f"p{n},case {k},10:0{k},10:0{k + 1}\n" for n in range(20) for k in range(5)]
    assert not protected(read_text("person,place,start,end\n" + "".join(rows)))


def test_stays_of_no_length_in_a_log_of_whole_hours_are_not_passes():
    rows = [f"p{n},shop,08:00,08:00\np{n},work,08:00,16:00\n" for n in range(20)]
    assert not protected(read_text("person,place,start,end\n" + "".join(rows)))


def test_rooms_of_one_number_are_several_places_if_somebody_moves_between_buildings():
    data = read_text("person,building,floor,room,hours\nann,A,1,7,1\nann,B,1,7,1\nann,B,2,7,1\n")
    assert data.facilities["id"].tolist() == ["A+1+7", "B+1+7", "B+2+7"]
    assert 'facility = "building" + "floor" + "room"' in said(data)


@pytest.mark.parametrize(
    ("log", "options"),
    [
        ("ann,A,101,1\nbob,B,101,1\n", {}),  # The building may be where the person is based.
        ("ann,A,101,1\nann,B,101,1\n", {"columns": {"facility": "room"}}),
        ("ann,A,101,1\nann,B,101,1\n", {"facilities": pd.DataFrame({"id": ["101"]})}),
    ],
)
def test_otherwise_the_user_is_asked_and_either_answer_is_obeyed(log, options):
    log = "person,building,room,hours\n" + log
    assert 'row 3, column "building": "B" differs' in refusal(log, **options)
    assert len(read_text(log, columns={"facility": "building+room"}).facilities) == 2
    assert len(read_text(log, columns={"within": "building"}).facilities) == 2
    assert len(read_text(log, columns={"within": "none"}).facilities) == 1


@pytest.mark.parametrize(
    "log",
    [
        "person,floor,room,hours\nann,1,gym,1\nann,2,lab,1\n",
        "person,floor,room,hours\nann,1,gym,1\nann,,gym,1\nann,2,lab,1\n",
        "person,floor,site,hours\nann,1,gym,1\nann,2,gym,1\nann,2,lab,1\n",
    ],
    ids=["no id recurs", "a floor is missing", "the floor is within the place"],
)
def test_other_ids_stay_as_they_are(log):
    assert set(column(read_text(log).facilities, "id")) == {"gym", "lab"}
