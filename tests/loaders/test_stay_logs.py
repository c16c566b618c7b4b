import csv

import pytest

import graphopt
from loading import column, hours, read_text, refusal, said


def log(*stays):
    """Stays in March 2024, whose 4th is a Monday. A time is written as "04 08:00"."""
    rows = (f"{who},{where},2024-03-{start},2024-03-{end}\n" for who, where, start, end in stays)
    return "person,place,start,end\n" + "".join(rows)


def test_stays_are_summed_by_pair_and_divided_by_the_days_empty_ones_included():
    # From Monday 08:00 to Thursday 10:00 are 74 hours, so 4 days.
    data = read_text(log(("ann", "gym", "04 08:00", "04 12:00"), ("ann", "gym", "07 08:00", "07 10:00")))
    assert data.days == 4
    assert data.visits["time"].tolist() == [6 / (4 * 24)]


def test_a_repeat_counts_once_and_an_overlap_is_split_evenly():
    # The gym has 8-10 alone and half of 10-12. The shop has the other half, and 12-13.
    gym, shop = ("ann", "gym", "04 08:00", "04 12:00"), ("ann", "shop", "04 10:00", "04 13:00")
    data = read_text(log(gym, shop, gym, ("bob", "gym", "04 08:00", "04 12:00")))
    assert hours(data) == {("ann", "gym"): 3, ("ann", "shop"): 2, ("bob", "gym"): 4}
    assert data.skipped == {"repeated stays": 1}
    assert "split evenly (2 stays)" in said(data)


def test_an_end_before_its_start_is_an_error_with_its_row():
    message = refusal(log(("ann", "gym", "04 08:00", "04 09:00"), ("bob", "gym", "04 22:00", "04 02:00")))
    assert message.startswith(
        """log.csv, row 3, column "end": "2024-03-04 02:00" is before the stay's start, "2024-03-04 22:00"."""
    )


def test_clock_times_alone_are_one_day():
    data = read_text(
        "person,place,start,end\nann,bar,22:00,02:00\nann,home,01:00,08:00\nbob,bar,00:00,24:00\n"
    )
    assert data.days == 1
    assert hours(data) == {("ann", "bar"): 3.5, ("ann", "home"): 6.5, ("bob", "bar"): 24}


@pytest.mark.parametrize(
    "days", [("2024-03-04", "2024-03-06"), ("20240304", "20240306"), ("1", "3"), ("Mon", "Wednesday")]
)
def test_the_day_in_a_column_of_its_own(days):
    data = read_text(
        f"person,place,day,from,to\nann,bar,{days[0]},22:00,02:00\nann,bar,{days[1]},22:00,23:00\n"
    )
    assert (data.days, hours(data)) == (3, {("ann", "bar"): 5})


def test_hours_of_the_day_wrap_round_midnight_too():
    assert hours(read_text("person,place,start_hour,end_hour\nann,bar,22,2\n")) == {("ann", "bar"): 4}


def test_a_column_whose_name_says_utc_stays_in_utc():
    text = "person,place,start_utc,hours\nann,bar,2024-03-08 22:00,2\n"
    assert hours(read_text(text, timezone="Europe/Paris", weekdays="sat")) == {("ann", "bar"): 1}


def test_a_column_called_time():
    assert hours(read_text("person,facility,time,minutes\nann,gym,0.25,1\n")) == {("ann", "gym"): 6}
    assert hours(read_text("person,facility,time\nann,gym,0.25\n", time_unit="h")) == {("ann", "gym"): 0.25}
    assert hours(read_text("person,facility,time,hours\nann,gym,08:00,2\n")) == {("ann", "gym"): 2}
    message = refusal("person,place,t\nann,gym,30\n", columns={"time": "t"}, time_unit="min")
    assert 'columns={"duration": "t"} or columns={"start": "t"}' in message


def test_hours_with_dates_and_no_clock_times_do_not_overlap():
    data = read_text(
        "person,place,date,hours\nann,gym,2024-03-04,2\nann,shop,2024-03-04,3\nann,gym,2024-03-05,2\n"
    )
    assert (data.days, hours(data)) == (2, {("ann", "gym"): 4, ("ann", "shop"): 3})


def test_more_hours_than_a_day_has_need_the_days():
    week = "person,place,hours\nann,work,40\n"
    assert "add up to 40 hours" in refusal(week)
    assert read_text(week, days=7).visits["time"].tolist() == [40 / (7 * 24)]


def test_a_place_takes_the_category_with_most_hours():
    data = read_text(
        "person,place,purpose,hours\na,x,shop,1\nb,x,Shop,1.5\nc,x,work,2\na,y,home,8\nb,y,other,1\n"
    )
    assert column(data.facilities, "category") == {"x": "shop", "y": "home"}
    assert column(data.facilities, "protected") == {"x": False, "y": True}


def test_columns_can_be_named_and_a_place_may_be_several():
    text = "Badge Holder,Floor,Zone,Spent\nann,1,2+3,60\nann,1+2,3,120\nann,2,A,30\n"
    data = read_text(text, columns={"person": "badge holder", "place": "floor+zone"}, time_unit="min")
    assert hours(data) == {("ann", r"1+2\+3"): 1, ("ann", r"1\+2+3"): 2, ("ann", "2+A"): 0.5}


def test_a_log_may_carry_what_describes_its_people_and_places():
    text = "person,age,place,lat,closure_cost,hours\nann,30,gym,51.5,7,1\nbob,40,gym,51.5,7,1\n"
    data = read_text(text)
    assert column(data.people, "age") == {"ann": 30, "bob": 40}
    assert data.facilities[["latitude", "closure_cost"]].to_numpy().tolist() == [[51.5, 7]]
    assert 'row 4, column "closure_cost": "8" differs' in refusal(text + "cy,50,gym,51.5,8,1\n")


WEEK = log(
    ("ann", "home", "04 00:00", "11 00:00"),
    ("bob", "bar", "08 22:00", "09 03:00"),
    ("cy", "gym", "04 08:00", "04 09:00"),
)


@pytest.mark.parametrize(
    ("window", "days", "bob", "cy"),
    [
        ({"from_date": "2024-03-09"}, 2, 3, 0),
        ({"to_date": "2024-03-08"}, 5, 2, 1),
        ({"from_date": "2024-03-05", "to_date": "2024-03-06"}, 2, 0, 0),
        ({"from_date": "2024-01-01", "to_date": "2024-12-31"}, 7, 5, 1),
        ({"weekdays": "mon-fri"}, 5, 2, 1),
        ({"weekdays": "Sat,Sun"}, 2, 3, 0),
        ({"weekdays": "mon,fri", "from_date": "2024-03-05"}, 1, 2, 0),
    ],
)
def test_a_window_cuts_the_stays_and_counts_its_own_days(window, days, bob, cy):
    data = read_text(WEEK, **window)
    expected = {("ann", "home"): 24 * days, ("bob", "bar"): bob, ("cy", "gym"): cy}
    assert data.days == days
    assert hours(data) == {pair: time for pair, time in expected.items() if time}
    assert len(data.people) == len(data.visits)


def test_days_begin_in_the_named_zone_or_else_as_written():
    text = "person,place,start,end\nann,bar,2024-03-08T22:00-05:00,2024-03-09T03:00-05:00\n"
    assert hours(read_text(text, weekdays="sat")) == {("ann", "bar"): 3}
    assert hours(read_text(text, weekdays="sat", timezone="UTC")) == {("ann", "bar"): 5}


def test_a_day_of_25_hours_is_still_one_day():
    text = "person,place,start,end\nann,home,2024-10-26 00:00,2024-10-29 00:00\n"
    assert read_text(text, timezone="Europe/Paris", weekdays="sun").visits["time"].tolist() == [1]


def test_a_window_that_leaves_nothing_says_what_the_log_covers():
    assert "Its stays run from 2024-03-04 to 2024-03-10" in refusal(WEEK, from_date="2024-04-01")
    assert "has no dates" in refusal("person,place,hours\nann,gym,1\n", weekdays="mon")


def test_a_mistyped_year_is_pointed_out():
    assert "days in a row" in read_text(WEEK + "cy,gym,2042-03-04 08:00,2042-03-04 09:00\n").warnings[0]


def test_bad_rows_are_refused_with_the_first_ten_or_skipped_and_written(tmp_path):
    # Every 100th of 1,200 rows is bad: rows 101, 201, ... 1201 of the file.
    text = "person,place,hours\n" + "".join(f"p{n},gym,{1 if n % 100 else '=x'}\n" for n in range(1, 1201))
    message = refusal(text)
    assert "row 101," in message
    assert "11 more have this fault: 201, 301, 401, 501, 601, 701, 801, 901, 1001, ..." in message
    assert "12 of 1,200 rows are bad. skip_bad_rows=True" in message

    data = read_text(text, skip_bad_rows=True, rejects=tmp_path / "bad.csv")
    assert (len(data.people), data.skipped) == (1188, {"bad rows": 12})
    rejects = list(csv.reader((tmp_path / "bad.csv").read_text().splitlines()))
    assert len(rejects) == 13
    assert rejects[1] == ["p100", "gym", "'=x", "log.csv, row 101", "hours is not a length of time"]


def test_the_rejects_never_overwrite_the_input(tmp_path):
    (path := tmp_path / "log.csv").write_text(WEEK)
    with pytest.raises(graphopt.InputError, match="would overwrite"):
        graphopt.read(path, skip_bad_rows=True, rejects=path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"persn": "x"}}, 'Did you mean "person"'),
        ({"columns": {"person": "persons"}}, "has no such column"),
        ({"columns": {"closure_cost": "price"}}, "has no such column"),
        ({"timezone": "Paris"}, "no time zone"),
        ({"from_date": "01/02/2024"}, "Write it as 2024-03-31"),
        ({"weekdays": "workdays"}, "mon-fri"),
        ({"days": 0}, "whole number"),
        ({"stay": "30"}, "with its unit"),
        ({"time_unit": "fortnights"}, "time_unit"),
        ({"prevalence": 2}, "prevalence"),
        ({"sample_share": 0}, "sample_share"),
        ({"encoding": "morse"}, "no encoding"),
        ({"date_format": "whatever"}, "date_format"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    assert cause in refusal(WEEK, **options)


def test_a_flag_that_does_nothing_is_pointed_out():
    assert read_text(WEEK, stay="2h").warnings == ["--stay has no effect on this data."]


CHECK_INS = "badge,room,timestamp\n" + "".join(
    f"{who},{where},2024-03-04 {time}\n"
    for who, where, time in [
        ("a", "lab", "12:00"),
        ("a", "lab", "08:00"),
        ("b", "lab", "08:10"),
        ("a", "hall", "08:30"),
    ]
)


def test_a_check_in_lasts_until_that_persons_next_or_for_the_stay():
    # a: the lab 08:00-08:30, the hall until the stay is over, the lab again from 12:00.
    data = read_text(CHECK_INS)
    assert hours(data) == {("a", "lab"): 1.5, ("a", "hall"): 1, ("b", "lab"): 1}
    assert "at most 1 hour (--stay)" in said(data)
    assert hours(read_text(CHECK_INS, stay="4h")) == {("a", "lab"): 4.5, ("a", "hall"): 3.5, ("b", "lab"): 4}


def test_check_ins_with_the_date_and_the_time_apart():
    split = CHECK_INS.replace("timestamp", "date,time").replace(" ", ",")
    assert hours(read_text(split)) == hours(read_text(CHECK_INS))


def test_of_check_ins_at_one_moment_the_last_starts_the_stay():
    data = read_text("person,room,time\na,lab,08:00\na,hall,08:00\na,lab,08:00\na,yard,08:30\n")
    assert hours(data) == {("a", "lab"): 0.5, ("a", "yard"): 1}


@pytest.mark.parametrize("name", ["direction", "type"])
def test_an_exit_ends_a_stay_and_starts_none(name):
    text = f"badge,door,time,{name}\na,lab,08:00,IN\na,lab,16:00,OUT\nb,lab,09:00,IN\n"
    assert hours(read_text(text)) == {("a", "lab"): 8, ("b", "lab"): 1}
    assert hours(read_text(text, stay="2h")) == {("a", "lab"): 2, ("b", "lab"): 2}


def test_the_error_for_bad_rows_locates_the_first():
    with pytest.raises(graphopt.InputError) as caught:
        read_text("person,place,hours\nann,gym,1\nbob,gym,-2\n")
    error = caught.value
    assert (error.file, error.row, error.column, error.value) == ("log.csv", "3", "hours", "-2")
