"""Dates of historical outbreaks are dates. What programs write for no date is not."""

import pandas as pd
import pytest

import graphopt
from loading import column, hours, read_text, refusal

VISITS = "person,place,hours\nann,gym,1\nbob,gym,1\ncy,gym,1\n"


@pytest.mark.parametrize("onset", ["1861-10-30", "30/10/1861", "30 October 1861", "18611030"])
def test_a_case_of_1861(onset):
    people = read_text(VISITS, cases={"ann": onset}, as_of="1861-11-02").people
    assert (column(people, "case_days")["ann"], column(people, "case_date")["ann"]) == (3, "1861-10-30")


@pytest.mark.parametrize("day", ["1665-09-17", "17.09.1665"])
def test_a_log_of_1665(day):
    log = f"person,place,start,end\nann,inn,{day} 20:00:01,{day} 21:30:01\n"
    assert hours(read_text(log, from_date="1665-09-17", timezone="Europe/London")) == {("ann", "inn"): 1.5}


@pytest.mark.parametrize("day", ["1899-12-30", "30/12/1899", "1753-01-01", "1601-01-01", "0001-01-01"])
def test_what_stands_for_no_date_is_refused(day):
    assert "is not a date" in refusal(VISITS, cases={"ann": day})
    assert "is not a date" in refusal(f"person,place,time\nann,inn,{day} 20:00\n")


def test_a_slip_in_the_century_does_not_make_a_case_a_past_one():
    message = refusal(VISITS, cases={"ann": "2026-03-01", "bob": "1826-03-02"})
    assert '"1826-03-02" is over a hundred years from the others' in message


def test_measles_in_hagelloch(shared):
    folder = shared / "data/outbreak-hagelloch"
    onsets = pd.read_csv(folder / "cases.csv")["onset"]
    data = graphopt.read(folder, cases=folder / "cases.csv", as_of="1861-11-20")
    assert data.people["known_case"].sum() == onsets.between("1861-11-11", "1861-11-20").sum() > 0
