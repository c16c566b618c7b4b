"""Random logs with renamed columns and decoys give the right total, or else a warning or a refusal."""

import datetime as dt
from collections import Counter
from random import Random

import pandas as pd
import pytest

import graphopt
from support import SCALE

FIRST_DAY = dt.datetime(2024, 3, 13)

NAMES = {
    "date": ["Date", "Work Date", "SHIFT_DT", "Arbeitstag", "Fecha"],
    "start": ["start", "Punch In", "TimeIn", "Heure de début", "Association Time"],
    "end": ["end", "Punch Out", "TimeOut", "Gehen", "Disconnect Time"],
    "length": ["duration", "Session Duration", "Time Worked", "Dauer"],
    "time": ["time", "Event Time", "Punch", "Buchungszeit"],
    "direction": ["direction", "Punch State", "Status", "Richtung"],
    "outcome": ["event", "Result", "Message", "Ereignis"],
}
STRANGE_NAMES = ["Zork", "Field7", "Päivä", "xq", "Kolom B"]

# Each decoy is computed from the person's number and the stay's start.
HARMLESS = {
    "Date of Birth": lambda who, start: f"19{70 + who}-05-2{who}",
    "Hire Date": lambda who, start: f"2019-0{who + 1}-15",
    "Exported At": lambda who, start: "2024-04-01 06:30",
    "Last Modified": lambda who, start: f"{start + dt.timedelta(hours=30):%Y-%m-%d %H:%M}",
    "Sex": lambda who, start: "MFM"[who],
    "Department": lambda who, start: ["Ops", "Inbound", "Outbound sales"][who],
    "Idle Timeout": lambda who, start: "30 min",
    "Employee Status": lambda who, start: ["Active", "Inactive", "Active"][who],
    "Temperature": lambda who, start: f"36.{start.hour % 10}",
}
MISLEADING = {
    "Anniversary": lambda who, start: f"2024-06-1{who + 3}",
    "Received": lambda who, start: f"{start + dt.timedelta(hours=11):%Y-%m-%d %H:%M}",
    "Commute": lambda who, start: f"{20 + who} min",
    "Parking": lambda who, start: ["Granted", "Denied", "Granted"][who],
    "Day Off": lambda who, start: ["Sat", "Sun", "Sat/Sun"][who],
    "Patient": lambda who, start: ["In", "Out", "In"][who],
}


def timesheet(start, end):
    return [{"date": f"{start:%Y-%m-%d}", "start": f"{start:%H:%M}", "end": f"{end:%H:%M}"}]


def sessions(start, end):
    return [{"start": f"{start:%Y-%m-%d %H:%M}", "length": f"{(end - start).seconds // 3600} hrs 0 min"}]


def punches(start, end):
    moments = ((start, "Check In"), (end, "Check Out"))
    return [{"date": f"{at:%d/%m/%Y}", "time": f"{at:%H:%M}", "direction": word} for at, word in moments]


def swipes(start, end):
    events = ((start, "In", "Granted"), (start + (end - start) / 2, "Out", "Denied"), (end, "Out", "Granted"))
    return [{"time": f"{at:%Y-%m-%d %H:%M}", "direction": way, "outcome": word} for at, way, word in events]


LAYOUTS = [timesheet, sessions, punches, swipes]


def random_log(seed, decoys, strange_share):
    """Return a log and its total hours. A person works at most once a day, so no stays overlap."""
    random, layout = Random(seed), LAYOUTS[seed % len(LAYOUTS)]
    chosen = random.sample(sorted(decoys), random.randint(0, 4))
    rows, total = [], 0
    for shift in sorted(random.sample(range(4 * 3), random.randint(2, 8))):
        day, who = divmod(shift, 3)
        start, length = FIRST_DAY + dt.timedelta(days=day, hours=random.randint(6, 12)), random.randint(2, 9)
        cells = {"person": ["ann", "bo", "cy"][who], "place": random.choice(["plant", "shop"])}
        cells |= {name: decoys[name](who, start) for name in chosen}
        rows += [cells | row for row in layout(start, start + dt.timedelta(hours=length))]
        total += length
    strange = iter(random.sample(STRANGE_NAMES, len(STRANGE_NAMES)))
    names = {
        role: next(strange) if random.random() < strange_share else random.choice(NAMES[role])
        for role in rows[0]
        if role in NAMES
    }
    frame = pd.DataFrame(rows, columns=random.sample(list(rows[0]), len(rows[0])))
    return frame.rename(columns=names), total


def outcome(frame, total):
    try:
        data = graphopt.read(frame)
    except graphopt.InputError:
        return "refused"
    if data.hours_per_day * data.days == pytest.approx(total):
        return "right, with a warning" if data.warnings else "right"
    return "wrong, with a warning" if any("--column" in warning for warning in data.warnings) else "wrong"


@pytest.mark.slow
def test_familiar_names_and_harmless_decoys_give_the_right_total_and_no_warning():
    outcomes = {seed: outcome(*random_log(seed, HARMLESS, 0)) for seed in range(24 * SCALE)}
    assert {seed: found for seed, found in outcomes.items() if found != "right"} == {}


@pytest.mark.slow
def test_two_in_three_logs_with_strange_names_and_any_decoys_are_read_right_and_the_rest_say_so():
    outcomes = [outcome(*random_log(seed, HARMLESS | MISLEADING, 0.4)) for seed in range(40 * SCALE)]
    assert [seed for seed, found in enumerate(outcomes) if found == "wrong"] == []
    counts = Counter(outcomes)
    assert counts["right"] + counts["right, with a warning"] >= 2 / 3 * len(outcomes), counts
