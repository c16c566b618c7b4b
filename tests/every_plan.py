"""Brute force for the questions of decision support: every allowed plan, with its cost and its values."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd


def every_plan(data, model, *, caps=(), protect=(), must_close=(), no_isolation=False, no_closure=False):
    """A row for each plan, with cost, total, l2, max and a column for each id. Rules are given as ids."""
    people, facilities = data.people.set_index("id"), data.facilities.set_index("id")
    options = {
        person: [0] if no_isolation or row.protected or person in protect else [0, 1]
        for person, row in people.iterrows()
    }
    for facility, row in facilities.iterrows():
        is_fixed = no_closure or row.protected or facility in protect
        options[facility] = [0] if facility in must_close else [1] if is_fixed else [1, *caps, 0]
    plans = pd.DataFrame(itertools.product(*options.values()), columns=list(options), dtype=float)

    size = Counter()
    for visit in data.visits.itertuples():
        size[visit.facility] += people.headcount[visit.person] * visit.time

    def presence(visit):
        stays_home = model.isolate_at_home and facilities.category[visit.facility] == "home"
        return (
            visit.time
            * plans[visit.facility].to_numpy()
            * (stays_home | (plans[visit.person] == 0)).to_numpy()
        )

    visits = [(visit, presence(visit)) for visit in data.visits.itertuples()]
    risks = {person: np.zeros(len(plans)) for person in people.index}
    for (mine, my_time), (theirs, their_time) in itertools.product(visits, visits):
        if mine.facility == theirs.facility:
            others = people.headcount[theirs.person] - (
                mine.person == theirs.person and not model.self_exposure
            )
            rate = facilities.transmission[mine.facility] / max(size[mine.facility], 1) ** model.mixing
            risks[mine.person] += (
                rate * others * people.infection_probability[theirs.person] * their_time * my_time
            )

    each = pd.DataFrame(risks) * people.vulnerability
    return plans.assign(
        cost=plans[people.index] @ people.isolation_cost
        + (1 - plans[facilities.index]) @ facilities.closure_cost,
        total=each @ people.headcount,
        l2=np.sqrt(each**2 @ people.headcount),
        max=each.max(axis="columns"),
    )


def row_of(plans, plan):
    """The row of a plan of graphopt's. There is none if it breaks a rule."""
    ids = plans.columns.drop(["cost", "total", "l2", "max"])
    wanted = {name: 0 if name.startswith("p") else 1 for name in ids}
    wanted |= dict.fromkeys(plan.isolated, 1) | dict.fromkeys(plan.closed, 0) | plan.capped
    (index,) = plans.index[(plans[ids] == pd.Series(wanted)).all(axis="columns")]
    return plans.loc[index]
