"""``graphopt separate`` beside the rule of thumb, on two offices and on a large made-up population.

    python benchmarks/contacts.py OFFICES [--people N]

OFFICES is a folder with SocioPatterns' two workplace logs and their metadata. The rule of thumb takes
measures in order of the contacts that they cut for each unit of cost: once by what each cuts on its own, and
once counted again after every step. The table has the better of the two. The rule and the evaluation of
every plan are written here with networkx, and share no code with graphopt's search.
"""

import argparse
import heapq
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import graphopt

FIGURES = {"count": "components", "size": "largest", "mixing": "violating"}


class GreedyBaseline:
    """The rule of thumb, a greedy order of the measures. All of them must have the factor 0."""

    def __init__(self, data: graphopt.ContactData) -> None:
        self.people = data.people["id"].tolist()
        self.pairs = list(zip(data.contacts["person_a"], data.contacts["person_b"], strict=True))
        self.cost = dict(zip(data.measures["id"], data.measures["cost"], strict=True))
        kind = dict(zip(data.measures["id"], data.measures["kind"], strict=True))
        memberships: dict[str, set[str]] = {person: set() for person in self.people}
        for measure, person in zip(data.members["measure"], data.members["person"], strict=True):
            memberships[person].add(measure)
        self.cuts: dict[str, list[int]] = {measure: [] for measure in self.cost}
        for at, (a, b) in enumerate(self.pairs):
            for measure in memberships[a] | memberships[b]:
                if (measure in memberships[a] and measure in memberships[b]) == (kind[measure] == "closure"):
                    self.cuts[measure].append(at)
        useful = [measure for measure in self.cost if self.cuts[measure]]
        self.orders = [
            sorted(useful, key=lambda measure: self._key(measure, set())),
            list(self._adaptive_order(useful)),
        ]

    def sizes(self, plan: list[str]) -> list[int]:
        """Evaluate a plan once, and return the sizes of the groups that it leaves."""
        cut = {at for measure in plan for at in self.cuts[measure]}
        graph: nx.Graph[str] = nx.empty_graph(self.people)
        graph.add_edges_from(pair for at, pair in enumerate(self.pairs) if at not in cut)
        return [len(group) for group in nx.connected_components(graph)]

    def score(self, plan: list[str], goal: str, options: dict[str, Any]) -> int:
        """Return a plan's score, which is to be low. Every vulnerability is 1, so its limit bounds a size."""
        sizes = self.sizes(plan)
        if goal == "mixing":
            return sum(size > options["max_vulnerability"] for size in sizes)
        return -len(sizes) if goal == "count" else max(sizes)

    def within(self, budget: float) -> Iterator[list[str]]:
        """Yield, for each order, the plan that takes every measure which still fits the budget."""
        for order in self.orders:
            plan, left = [], budget
            for measure in order:
                if self.cost[measure] <= left:
                    plan.append(measure)
                    left -= self.cost[measure]
            yield plan

    def costs_to_reach(self, score: int, goal: str, options: dict[str, Any]) -> Iterator[float]:
        """Yield, for each order, the cost of a prefix that reaches the score, found by bisection."""
        for order in self.orders:
            short, enough = -1, len(order)
            while enough - short > 1:
                middle = (short + enough) // 2
                reaches = self.score(order[:middle], goal, options) <= score
                short, enough = (short, middle) if reaches else (middle, enough)
            yield sum(self.cost[measure] for measure in order[:enough])

    def _key(self, measure: str, cut: set[int]) -> float:
        return -sum(at not in cut for at in self.cuts[measure]) / self.cost[measure]

    def _adaptive_order(self, measures: list[str]) -> Iterator[str]:
        cut: set[int] = set()
        heap = sorted((self._key(measure, cut), measure) for measure in measures)
        while heap:
            key, measure = heapq.heappop(heap)
            if (now := self._key(measure, cut)) > key:
                heapq.heappush(heap, (now, measure))
            elif now < 0:
                cut.update(self.cuts[measure])
                yield measure


def population(people: int) -> graphopt.Data:
    """Generate teams of 50, with ten contacts a person. Most are within a team, and some people have many."""
    random = np.random.default_rng(0)
    activity = random.lognormal(0, 0.7, people)
    a, far = random.choice(people, (2, 15 * people), p=activity / activity.sum())
    b = np.where(random.random(len(a)) < 0.83, a - a % 50 + random.integers(50, size=len(a)), far) % people
    pairs = pd.DataFrame({"person_a": np.minimum(a, b), "person_b": np.maximum(a, b)})[a != b]
    everyone = pd.DataFrame({"id": range(people), "team": np.arange(people) // 50})
    everyone["isolation_cost"] = random.uniform(0.5, 1.5, people)
    return graphopt.read(pairs.drop_duplicates().head(10 * people), people=everyone)


def rows(name: str, data: graphopt.Data) -> Iterator[list[str]]:
    """Solve the six problems on one data set, and yield a row of the table for each."""
    assert isinstance(data, graphopt.ContactData)
    baseline, people = GreedyBaseline(data), len(data.people)
    label = f"{name}: {people:,} people, {len(data.contacts):,} contacts"
    limit = {"max_vulnerability": 15}
    problems: list[tuple[str, dict[str, Any]]] = [
        ("count", {"budget": "10%"}),
        ("count", {"target": people // 2}),
        ("size", {"budget": "10%"}),
        ("size", {"target": 20}),
        ("mixing", {"budget": "30%", **limit}),
        ("mixing", {"target": 0, **limit}),
    ]
    for goal, options in problems:
        started = time.process_time()
        result = graphopt.separate(data, goal, **options)
        solved = time.process_time()
        score = baseline.score(result.applied, goal, options)
        evaluation = time.process_time() - solved
        assert abs(score) == getattr(result, FIGURES[goal])
        if result.budget is not None:
            baseline_score = min(
                baseline.score(plan, goal, options) for plan in baseline.within(result.budget)
            )
            assert score <= baseline_score
            figures = [FIGURES[goal], f"{abs(score):,}", f"{abs(baseline_score):,}"]
        else:
            cost = min(
                baseline.costs_to_reach(options["target"] * (-1 if goal == "count" else 1), goal, options)
            )
            assert result.cost <= cost * (1 + 1e-9)
            figures = ["cost", f"{result.cost:,.1f}", f"{cost:,.1f}"]
        flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in options.items())
        ratio = f"{(solved - started) / evaluation:.0f}" if evaluation > 0.1 else ""
        yield [label, f"`{goal} {flags}`", *figures, f"{solved - started:.1f}", ratio]
        label = ""


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("offices", type=Path)
    parser.add_argument("--people", type=int, default=100_000, help="of the made-up population; 0 for none")
    arguments = parser.parse_args()
    graphopt.separate(nx.path_graph(3), "size", budget=1)  # Compiles the search.
    sets = {
        f"office, {year}": graphopt.read(log, people=log.with_name(f"workplace_{name}_metadata.txt"))
        for year, name in ((2013, "InVS"), (2015, "InVS15"))
        for log in arguments.offices.glob(f"workplace_{name}_tij.*")
    }
    if arguments.people:
        sets["made up"] = population(arguments.people)
    print("| data | problem | figure | graphopt | rule of thumb | CPU seconds | evaluations |")
    print("|---|---|---|--:|--:|--:|--:|")
    for name, data in sets.items():
        for row in rows(name, data):
            print(f"| {' | '.join(row)} |")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
