"""``--co-presence`` and ``--sample-share``."""

import numpy as np
import pandas as pd
import pytest

import graphopt
from graphopt import Model
from graphopt.epidemic.mixing import Mixing
from graphopt.loaders.writing import write_tables
from graphopt.model.fingerprint import fingerprint
from graphopt.model.problem import RiskProblem
from graphopt.runtime.errors import InputError, worded
from graphopt.runtime.options import as_flag
from loading import column, read_text, said

PAIR = "person,place,start,end\nann,school,08:00,16:00\nbob,school,08:00,16:00\n"
CLASS = "person,place,start,end\n" + "".join(f"p{n},school,08:00,16:00\n" for n in range(300))


def risk(data, model):
    problem = RiskProblem.of(data, Model.of(model))
    return problem.risk(problem.nothing())


def test_one_meeting_is_drawn_towards_the_mean():
    # Over both orders of the pair, 2/3 of the day is observed, 2/9 is modelled, and one meeting adds 2/3.
    expected = 1
    for _level in ("all facilities", "the category", "the school"):
        expected = (2 / 3 + 2 / 3) / (2 / 9 + 2 / 3 / expected)
    assert column(read_text(PAIR).facilities, "co_presence") == pytest.approx({"school": expected})


def test_many_meetings_speak_for_themselves_and_the_users_transmission_is_left_alone():
    data = read_text(CLASS, facilities=pd.DataFrame({"id": ["school"], "transmission": [0.5]}))
    assert data.facilities[["co_presence", "transmission"]].iloc[0].tolist() == pytest.approx([3, 0.5])
    assert not data.warnings


def test_a_place_gets_no_more_than_its_visitors_could_overlap():
    data = read_text(CLASS + "ann,ward,00:00,24:00\nbob,ward,00:00,24:00\n")
    assert column(data.facilities, "co_presence")["ward"] == pytest.approx(1)


def test_a_sparse_sample_gets_no_zeros_and_comes_near_the_truth():
    # At each of 300 shops 3 people stay for half an hour within the same 6 hours, so the truth is about 4.
    start = np.random.default_rng(0).uniform(9, 15, 900)
    log = pd.DataFrame(
        {"person": range(900), "place": np.arange(900) // 3, "start": start, "end": start + 0.5}
    )
    found = graphopt.read(log, time_unit="hours").facilities["co_presence"]
    assert found.mean() == pytest.approx(4, rel=0.2)
    assert found.min() > 2  # At most of them nobody met.


def test_nobody_meets_themselves():
    twice = "person,place,start,end\nann,gym,08:00,12:00\nann,gym,10:00,14:00\nbob,gym,15:00,16:00\n"
    assert read_text(twice).facilities["co_presence"][0] < 1


def test_the_realistic_risk_is_that_of_the_hours_in_which_people_meet():
    # For a third of the day, each of 300 pupils is among 299 others, in a crowd of 300.
    assert risk(read_text(CLASS), "realistic") == pytest.approx(300 * 299 * 0.01 / 3 / 300**0.8)
    off = read_text(CLASS, co_presence=False)
    assert "co_presence" not in off.facilities
    assert risk(off, "realistic") == pytest.approx(300 * 299 * 0.01 / 9 / 100**0.8)


@pytest.mark.parametrize(("asked", "factor"), [(None, 1), (False, 1), (True, 3)])
def test_the_papers_model_leaves_it_out_unless_asked(asked, factor):
    data = read_text(CLASS, co_presence=asked)
    assert risk(data, "paper") == pytest.approx(factor * 300 * 300 * 0.01 / 9)
    assert Mixing.of(data, Model()).to_others.sum() == pytest.approx(factor * 300 * 299 / 9)


def test_an_outbreak_spreads_by_it():
    exposure = Mixing.of(read_text(CLASS), Model.of()).to_others
    assert exposure == pytest.approx(299 / 3 / 300**0.8)


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_an_export_and_a_recipe_keep_the_choice(tmp_path, format):
    fingerprints = set()
    for asked in (None, True, False):
        data = read_text(PAIR, co_presence=asked, save_recipe=tmp_path / "recipe.toml")
        write_tables(data, tmp_path / "export", format=format, replace=True)
        for again in (graphopt.read(tmp_path / "export"), read_text(PAIR, recipe=tmp_path / "recipe.toml")):
            assert (fingerprint(again), again.assumptions) == (fingerprint(data), data.assumptions)
        fingerprints.add(fingerprint(data))
    assert len(fingerprints) == 3


def test_the_users_own_factor_wins_and_is_checked():
    own = pd.DataFrame({"id": ["school"], "co_presence": [2]})
    assert read_text(PAIR, facilities=own).facilities["co_presence"].tolist() == [2]
    with pytest.raises(InputError, match='column "co_presence": "-2" is negative'):
        read_text(PAIR, facilities=own.assign(co_presence=-2))


@pytest.mark.parametrize("log", ["person,place,hours\nann,gym,1\n", "person,facility,time\nann,gym,0.5\n"])
def test_co_presence_needs_clock_times(log):
    assert "co_presence" not in read_text(log).facilities
    with pytest.raises(InputError) as error:
        read_text(log, co_presence=True)
    assert "--co-presence needs" in worded(error.value, as_flag)


def test_a_sample_share_scales_all_but_residences():
    log = "person,place,category,hours\n" + "".join(f"p{n},v{n},shop,1\np{n},h,home,9\n" for n in range(10))
    assert "100% of the 10 visited venues have one visitor" in said(read_text(log))
    data = read_text(log, sample_share="5%")
    assert column(data.facilities, "transmission") == {"h": 1, **{f"v{n}": 20 for n in range(10)}}
    assert not data.warnings
