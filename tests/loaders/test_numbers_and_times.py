"""Values as people write them."""

import datetime as dt

import pytest

from graphopt.loaders.spelling import date_in
from loading import column, hours, read_text, refusal, said, write

VISITS = "person,place,hours\nann,gym,1\nann,shop,1\n"


@pytest.fixture
def costs(tmp_path):
    def read(text, **options):
        facilities = write(tmp_path, {"costs.csv": text}) / "costs.csv"
        return list(read_text(VISITS, facilities=facilities, **options).facilities["closure_cost"])

    return read


@pytest.mark.parametrize(
    "cell",
    [
        "1200.5",
        "1,200.50",
        "1.200,50",
        "1 200,5",
        "1\u202f200,5",
        "1'200.5",
        "$1,200.50",
        "1.200,50 €",
        "EUR 1200.5",
        "1.2005e3",
        "１２００.５",
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_a_cost(costs, cell, separator):
    assert costs(f'id{separator}closure_cost\ngym{separator}"{cell}"\nshop{separator}3\n') == [1200.5, 3]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id;closure_cost\ngym;1.200\nshop;2,5\n", 1200),
        ("id;closure_cost\ngym;1.200\nshop;2.5\n", 1.2),
        ("id;closure_cost;transmission\ngym;1.200;0,5\nshop;3;1\n", 1200),
        ("id;closure_cost;transmission\ngym;1,200;0.5\nshop;3;1\n", 1200),
        ('id,closure_cost\ngym,"1,200"\nshop,3\n', 1200),
        ("id,closure_cost\ngym,1.200\nshop,3\n", 1.2),
    ],
)
def test_the_decimal_mark_is_that_of_the_column_or_else_of_the_file(costs, text, expected):
    assert costs(text)[0] == expected


def test_a_decimal_mark_that_nothing_shows_is_asked_for(costs):
    text = "id;closure_cost\ngym;1.200\nshop;3\n"
    with pytest.raises(ValueError, match=r'(?s)row 2, column "closure_cost": "1\.200".*decimal="point"'):
        costs(text)
    assert costs(text, decimal="comma") == [1200, 3]
    assert costs(text, decimal="point") == [1.2, 3]


@pytest.mark.parametrize("cell", ["lots", "1,20,0", "5%", "inf", "#DIV/0!", "1e999", "1 2", "0x10"])
def test_what_is_not_a_cost(costs, cell):
    with pytest.raises(ValueError, match=f'row 2, column "closure_cost": "{cell}" is not a number'):
        costs(f'id,closure_cost\ngym,"{cell}"\nshop,3\n')


@pytest.mark.parametrize(
    ("months", "number"),
    [
        ("March MAR März mars marzo maart mrt março", 3),
        ("Aug août agosto augustus", 8),
        ("Oct Okt. octobre octubre ottobre out", 10),
        ("Dec Dez déc. dic dezembro", 12),
    ],
)
def test_a_month_by_its_name(months, number):
    days = (dt.date(2024, number, 13) - dt.date(1970, 1, 1)).days
    assert {date_in(f"13 {month} 2024", "mdy") for month in months.split()} == {days}
    assert date_in("13 jui 2024", "dmy") is None  # It may be juin or juillet.


def test_two_currencies_are_refused(costs):
    with pytest.raises(ValueError, match=r"mixes \$, €"):
        costs("id,closure_cost\ngym,$1\nshop,€3\n")


@pytest.mark.parametrize("rows", ["time\nann,gym,12.5%", "time (%)\nann,gym,12.5", 'time\nann,gym,"12,5 %"'])
def test_a_percentage(rows):
    assert hours(read_text(f"person,facility,{rows}\n")) == {("ann", "gym"): 3}


def test_flags(tmp_path):
    words = {
        "Yes": True,
        "no": False,
        "TRUE": True,
        "False": False,
        "1": True,
        "0": False,
        "Y": True,
        "n": False,
    }
    people = "id,protected\nann,no\n" + "".join(f"{word},{word}\n" for word in words)
    data = read_text(VISITS, people=write(tmp_path, {"p.csv": people}) / "p.csv")
    assert column(data.people, "protected") == {"ann": False, **words}


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2024-03-13T22:00:00", "2024-03-14T00:30:00"),
        ("2024-03-13 22:00", "2024-03-14 00:30:00.000"),
        ("2024-03-13T22:00Z", "2024-03-14T01:30+01:00"),
        ("2024-03-13 22:00:00 UTC", "2024-03-13 19:30:00 -0500"),
        ("13/03/2024 22:00", "14/03/2024 0:30"),
        ("3/13/24 10:00 PM", "3/14/24 12:30 AM"),
        ("13.03.2024 22:00", "14.03.2024 00:30"),
        ("2024/03/13 22:00", "2024/03/14 00:30"),
        ("13 Mar 2024 22:00", "14-MAR-24 00:30"),
        ("March 13th, 2024 10pm", "Thursday, March 14, 2024 at 12:30 a.m."),
        ("Wed Mar 13 22:00:00 +0000 2024", "Thu Mar 14 00:30:00 +0000 2024"),
        ("13. März 2024 22:00", "14 mars 2024 00:30"),
        ("20240313T220000", "20240314T003000"),
        ("2024-03-13 21:30", "2024-03-13 24:00"),
        ("2024-03-13 22:00", "00:30"),
        ("22:00", "00:30"),
        ("22:00", "24:30"),
        ("10 pm", "12:30 am"),
        ("22h00", "0h30"),
    ],
)
def test_two_and_a_half_hours(start, end):
    assert hours(read_text(f'person,place,start,end\nann,gym,"{start}","{end}"\n')) == {("ann", "gym"): 2.5}


@pytest.mark.parametrize(
    "cell", ["1:30", "01:30:00", "90 min", "1h 30m", "1h30", "1.5 hours", "PT1H30M", "0 days 01:30:00"]
)
def test_a_length_that_carries_its_unit(cell):
    assert hours(read_text(f"person,place,duration\nann,gym,{cell}\n")) == {("ann", "gym"): 1.5}


def test_a_unit_is_never_guessed():
    log = "person,place,duration\nann,gym,90\n"
    assert '"90" has no unit.\nPass time_unit="seconds"' in refusal(log)
    assert hours(read_text(log, time_unit="minutes")) == {("ann", "gym"): 1.5}
    unix = "person,place,start,dwell_minutes\nann,gym,1710367200,90\n"
    assert 'time_unit="seconds"' in refusal(unix)
    assert hours(read_text(unix, time_unit="s", from_date="2024-03-13")) == {("ann", "gym"): 1.5}


def test_serial_dates_of_a_spreadsheet():
    # Day 45364 is 13 March 2024.
    data = read_text(
        "person,place,start,end\nann,gym,45364.75,45365.25\n", time_unit="days", to_date="2024-03-13"
    )
    assert hours(data) == {("ann", "gym"): 6}


def test_a_pattern_of_the_users():
    log = "person,place,start,end\nann,gym,130324 2200,140324 0030\n"
    assert hours(read_text(log, date_format="%d%m%y %H%M")) == {("ann", "gym"): 2.5}


def dated(*dates):
    return "person,place,date,start,end\n" + "".join(f"ann,gym,{date},08:00,09:00\n" for date in dates)


def test_one_date_settles_the_order_for_the_whole_column():
    assert read_text(dated("01/03/2024", "13/03/2024")).days == 13
    assert read_text(dated("03/01/2024", "03/13/2024")).days == 13
    assert 'row 4, column "date": "03/13/2024" is not a date' in refusal(
        dated("13/03/2024", "14/03/2024", "03/13/2024")
    )


def test_an_order_that_changes_the_result_is_asked_for():
    log = dated("01/03/2024", "02/03/2024")
    assert 'date_format="DD/MM/YYYY"' in refusal(log)
    assert read_text(log, date_format="DD/MM/YYYY").days == 2
    assert read_text(log, date_format="%m/%d/%Y").days == 32  # 3 January to 3 February.


def test_a_year_of_two_digits_may_come_first():
    log = dated("24-03-13", "24-03-14")
    assert 'date_format="YYYY/MM/DD"' in refusal(log)
    assert read_text(log, date_format="YYYY/MM/DD").days == 2


def test_times_are_told_from_numbers_however_many_are_missing():
    log = "person,place,start,end\n" + "ann,gym,08:00,NA\n" * 3 + "bob,gym,08:00,09:00\n" * 2
    log += "cy,gym,08:00,17\n"
    assert hours(read_text(log, skip_bad_rows=True)) == {("bob", "gym"): 1}


def test_a_room_number_is_no_evidence_of_the_decimal_mark():
    assert 'decimal="comma"' in refusal("person;room;seconds\nann;2.05;1.200\n")


def test_an_order_that_changes_nothing_is_not_asked_for():
    assert "give the same visits" in said(read_text(dated("01/03/2024")))


def test_the_night_that_the_clocks_go_forward():
    two = {("ann", "gym"): 2}
    assert (
        hours(read_text("person,place,start,end\nann,gym,2024-03-31T01:00+01:00,2024-03-31T04:00+02:00\n"))
        == two
    )
    naive = "person,place,start,end\nann,gym,2024-03-31 01:00,2024-03-31 04:00\n"
    assert hours(read_text(naive, timezone="Europe/Paris")) == two


def test_the_night_that_the_clocks_go_back():
    log = "person,place,start,end\nann,gym,2024-10-27 02:45,2024-10-27 02:15\n"
    assert hours(read_text(log, timezone="Europe/Paris")) == {("ann", "gym"): 0.5}


def test_times_with_and_without_an_offset_need_the_zone():
    log = "person,place,start,end\nann,gym,2024-03-13T08:00Z,2024-03-13T11:00\n"
    assert "in timezone" in refusal(log)
    assert hours(read_text(log, timezone="Europe/Paris")) == {("ann", "gym"): 2}


@pytest.mark.parametrize(
    "end",
    [
        "2024-02-30 10:00",
        "2024-03-13 10:61",
        "9998-12-31 00:00",
        "soon",
        "2024-03-13 13:00 PM",
        "2024-03-13 10:00 IST",
    ],
)
def test_what_is_not_a_time(end):
    log = "person,place,start,end\n" + "ann,gym,2024-03-13 08:00,2024-03-13 09:00\n" * 2
    assert f'row 4, column "end": "{end}" is not a date' in refusal(f"{log}bob,gym,2024-03-13 08:00,{end}\n")
