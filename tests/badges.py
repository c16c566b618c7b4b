"""An invented log of zone sensors in an office of three floors, where zone 4 is the lift lobby on each."""

import datetime as dt

import pandas as pd


def office_log(people=12, days=3, begins=8):
    """Each person comes in by 1+1, works in zone 2 or 3 upstairs, has lunch in 1+2, and leaves by 1+1.

    Each zone on the way takes 30 seconds, lunch takes 30 minutes, and the desk twice 4 hours.
    """
    rows = []
    for day in range(days):
        for person in range(people):
            floor, desk = 2 + person % 2, 2 + person // 2 % 2
            up = [(1, 1, 30), (1, 4, 30), (floor, 4, 30), (floor, desk, 4 * 3600)]
            down = [(floor, 4, 30), (1, 4, 30), (1, 1, 30)]
            time = dt.datetime(2024, 3, 13 + day, begins, person)
            for level, zone, seconds in [*up, *down, (1, 2, 1800), *up, *down]:
                rows.append((str(time), f"p{person}", level, zone))
                time += dt.timedelta(seconds=seconds)
    return pd.DataFrame(sorted(rows), columns=["timestamp", "badge", "floor", "zone"])
