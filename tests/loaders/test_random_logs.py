"""Random stays, written in random dialects, against a count made quarter of an hour by quarter of an hour."""

import csv
import datetime as dt
import io
import math
from collections import Counter
from itertools import permutations
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphopt
from graphopt.loaders import corrections
from graphopt.loaders.stays import co_presence, overlaps
from loading import assert_same_tables, hours, read_text
from support import SCALE

QUARTER = dt.timedelta(minutes=15)
START = dt.datetime(2024, 3, 13)  # Every date of a log then has a day above 12.

stay_lists = st.lists(
    st.tuples(
        st.sampled_from(["007", "7", "9007199254740993", "Zoë", 'O\'Neil, "Pat"']),
        st.sampled_from(["NA", "null", "Café; bar", "=SUM(A1)", "two\nlines"]),
        st.integers(0, 200),
        st.integers(1, 60),
    ),
    min_size=1,
    max_size=20,
)
dialects = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "lineterminator": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "dates": st.sampled_from(
            ["%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%MZ", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d %b %Y %H:%M"]
        ),
        "names": st.sampled_from([("user_id", "location_id", "started_at"), ("Person", "Venue", "Check In")]),
        "last": st.sampled_from(["finished_at", "Dwell (min)", "hours"]),
        "mark": st.sampled_from(".,"),
        "title": st.booleans(),
        "gaps": st.booleans(),
        "order": st.permutations(range(4)),
    }
)
PLAIN = {"delimiter": ",", "lineterminator": "\n", "quoting": csv.QUOTE_MINIMAL, "encoding": "utf-8"}
PLAIN |= {"dates": "%Y-%m-%d %H:%M", "names": ("person", "place", "start"), "last": "finished_at"}
PLAIN |= {"mark": ".", "title": False, "gaps": False, "order": range(4)}


def written(stays, dialect):
    rows = [(*dialect["names"], dialect["last"])]
    for who, where, start, length in stays:
        last = {
            "finished_at": f"{START + (start + length) * QUARTER:{dialect['dates']}}",
            "Dwell (min)": str(15 * length),
            "hours": str(length / 4).replace(".", dialect["mark"]),
        }
        rows.append((who, where, f"{START + start * QUARTER:{dialect['dates']}}", last[dialect["last"]]))
    text = io.StringIO()
    writer = csv.writer(text, **{key: dialect[key] for key in ("delimiter", "lineterminator", "quoting")})
    writer.writerows([["Stays in March"], []] if dialect["title"] else [])
    for row in rows:
        writer.writerows([[row[at] for at in dialect["order"]], *[[]] * dialect["gaps"]])
    return text.getvalue().encode(dialect["encoding"])


def counted_hours(stays):
    found = Counter()
    for quarter in range(260):
        now = [(who, where) for who, where, start, length in set(stays) if start <= quarter < start + length]
        at_once = Counter(who for who, _ in now)
        for who, where in now:
            found[who, where] += 1 / 4 / at_once[who]
    return dict(found)


def days(stays):
    return math.ceil(
        (max(start + length for *_, start, length in stays) - min(stay[2] for stay in stays)) / 96
    )


@pytest.mark.slow
@pytest.mark.slow
@settings(max_examples=50 * SCALE)
@given(stay_lists, dialects)
def test_stays_are_read_back(stays, dialect):
    data = read_text(written(stays, dialect))
    assert hours(data) == pytest.approx(counted_hours(stays), abs=1e-6)
    assert data.days == days(stays)
    assert data.skipped.get("repeated stays", 0) == len(stays) - len(set(stays))


@pytest.mark.slow
@pytest.mark.slow
@settings(max_examples=20 * SCALE)
@given(stay_lists, st.randoms(), st.integers(1, 8))
def test_neither_the_order_of_rows_nor_the_size_of_blocks_changes_a_bit(stays, random, block):
    whole = read_text(written(stays, PLAIN), co_presence=True)
    random.shuffle(stays)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(overlaps, "_BLOCK", block)
        assert_same_tables(read_text(written(stays, PLAIN), co_presence=True), whole)


@pytest.mark.slow
@pytest.mark.slow
@settings(max_examples=20 * SCALE)
@given(
    st.lists(st.tuples(st.sampled_from("xyz"), st.integers(0, 9), st.integers(1, 9)), min_size=1, max_size=25)
)
def test_co_presence_equals_a_sum_over_pairs_of_stays(visits):
    # Five people take turns, and a person's next stay starts 20 quarters later, so none overlaps their own.
    stays = [
        (f"p{n % 5}", where, n // 5 * 20 + start, length) for n, (where, start, length) in enumerate(visits)
    ]
    period = 96 * days(stays)
    observed, modelled = Counter(), Counter()
    for (who, where, start, length), (other, there, begins, lasts) in permutations(stays, 2):
        if who != other and where == there:
            observed[where] += max(min(start + length, begins + lasts) - max(start, begins), 0) / period
            modelled[where] += length / period * lasts / period
    with (
        mock.patch.object(corrections, "apply_co_presence", wraps=corrections.apply_co_presence) as applied,
        mock.patch.object(co_presence, "_BLOCK", 4),
    ):
        read_text(written(stays, PLAIN))
    overlap = applied.call_args.args[1]
    assert overlap["observed"].to_dict() == pytest.approx(dict(observed))
    assert overlap["modelled"].to_dict() == pytest.approx(dict(modelled))
    assert (overlap["observed"] <= overlap["most"] + 1e-12).all()


@pytest.mark.slow
@pytest.mark.slow
@settings(max_examples=70 * SCALE)
@given(stay_lists, dialects, st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(stays, dialect, draw):
    content = bytearray(written(stays[:4], dialect))
    for _ in range(draw.draw(st.integers(1, 4))):
        at = draw.draw(st.integers(0, len(content)))
        junk = st.sampled_from([b"", b'"', b"\n", b",", b";", b":", b"-", b"9" * 30, b"\xff", b"\0", b"e400"])
        content[at : at + draw.draw(st.integers(0, 20))] = draw.draw(junk)
    try:
        data = read_text(bytes(content), skip_bad_rows=draw.draw(st.booleans()))
    except graphopt.InputError:
        return
    assert data.visits.groupby("person")["time"].sum().max() <= 1 + 1e-9
