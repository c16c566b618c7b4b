"""The picture of a separation, in which each group is a disc that shows its members and their contacts."""

import math
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch

from graphopt.contacts.arrays import Flags, Floats, Indices
from graphopt.contacts.solving import SolvedSeparation
from graphopt.runtime import user_files
from graphopt.runtime.wording import amount, counted

_MAX_DOTS = 3_000  # With more people, only the discs are drawn.
_MAX_LINES = 10_000  # With more contacts, none is drawn.
_MAX_SPRING_LAYOUT = 400  # A larger group's members are spread evenly, not laid out by their contacts.
_MAX_DISCS = 5_000
_GAP = 0.5  # The space between discs. A group of one person has the radius 1.
# The colour of a disc, and that of its outline and members.
_COMPLIANT, _VIOLATING = ("#dcebf5", "#0b5d92"), ("#fbe3d3", "#b8430b")


def draw(solved: SolvedSeparation, path: Path) -> None:
    """Draw the groups before and after the measures, and save them in the format of the path's suffix."""
    problem, goal, solution, result = solved.problem, solved.goal, solved.solution, solved.separation
    figure = Figure(figsize=(12, 6.8), dpi=130, layout="constrained")
    title = f"{counted(len(result.applied), 'measure')} for {amount(result.cost)} {result.unit}"
    figure.suptitle("".join(filter(str.isprintable, title)), parse_math=False, fontweight="bold")
    traits = [problem.people[name].to_numpy(float) for name in ("vulnerability", "infection_probability")]
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    stages = {"Before": solution.before, "After": solution.after}
    for axes, (name, partition) in zip(panels, stages.items(), strict=True):
        group = _numbered_by_size(partition.roots)
        _draw_panel(axes, name, group, goal.violations(group, *traits), partition.contacts)
    panels[0].autoscale_view()
    if result.violating or result.violating_before:
        keys = (("within the limits", _COMPLIANT), ("breaks a limit", _VIOLATING))
        handles = [Patch(facecolor=face, edgecolor=edge, label=label) for label, (face, edge) in keys]
        figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
    with user_files.drafted(path, private=False) as draft:
        figure.savefig(draft, format=path.suffix.casefold().removeprefix("."))


def _numbered_by_size(roots: Indices) -> Indices:
    """Return each person's group, numbered from 0 in descending order of size."""
    _, group, sizes = np.unique(roots, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-sizes, kind="stable"))[group].astype(np.int32)


def _draw_panel(axes: Axes, name: str, group: Indices, violating: Flags, contacts: Indices) -> None:
    """Draw one partition. A disc's area is proportional to the size of its group."""
    sizes = np.bincount(group)
    heading = f"{name}: {counted(len(sizes), 'group')}, the largest of {sizes[0]:,}"
    axes.set_title(heading + (f"\n(the {_MAX_DISCS:,} largest are drawn)" if len(sizes) > _MAX_DISCS else ""))
    axes.set_aspect("equal")
    axes.set_axis_off()
    radii = np.sqrt(sizes[:_MAX_DISCS])
    centres, width = _shelf_packing(radii)
    faces, edges = zip(*(_VIOLATING if breaks else _COMPLIANT for breaks in violating), strict=True)
    discs = [Circle((x, y), radius) for (x, y), radius in zip(centres, radii, strict=True)]
    axes.add_collection(PatchCollection(discs, facecolors=faces, edgecolors=edges, linewidths=0.4))
    if len(group) > _MAX_DOTS:
        for (x, y), radius, size in zip(centres, radii, sizes, strict=False):
            if radius > width / 30:
                axes.text(x, y, f"{size:,}", ha="center", va="center", fontsize=8)
        return
    positions = centres[group] + _member_positions(group, contacts) * (radii[group] - 0.6)[:, np.newaxis]
    if len(contacts) <= _MAX_LINES:
        opacity = min(0.6, 12 / math.sqrt(len(contacts) + 1))
        lines = LineCollection(list(positions[contacts]), colors="#555555", linewidths=0.5, alpha=opacity)
        axes.add_collection(lines)
    dot, colours = min(60, 3000 / len(group)), [edges[each] for each in group]
    axes.scatter(positions[:, 0], positions[:, 1], s=dot, c=colours, linewidths=0, zorder=3)


def _shelf_packing(radii: Floats) -> tuple[Floats, float]:
    """Pack discs of descending size in rows that form about a square around the origin.

    Return the centres of the discs and the width of the square.
    """
    spans = 2 * radii + _GAP
    width = max(float(spans[0]), 1.08 * math.sqrt(np.sum(spans**2)))
    centres = np.empty((len(radii), 2))
    left, top, height = 0.0, 0.0, spans[0]
    for at, span in enumerate(spans):
        if left + span > width:
            left, top, height = 0.0, top - height, span
        centres[at] = left + span / 2, top - height / 2
        left += span
    return centres - (width / 2, (top - height) / 2), width


def _member_positions(group: Indices, contacts: Indices) -> Floats:
    """Return each person's position in the unit disc of their group."""
    graph: nx.Graph[int] = nx.empty_graph(len(group))
    if len(contacts) <= _MAX_LINES:
        graph.add_edges_from(contacts.tolist())
    positions = np.zeros((len(group), 2))
    for number in np.flatnonzero(np.bincount(group) > 1):
        members = np.flatnonzero(group == number)
        rank = np.arange(len(members))
        angle = rank * math.pi * (3 - math.sqrt(5))  # Steps of the golden angle fill a disc evenly.
        if len(members) <= _MAX_SPRING_LAYOUT and graph.number_of_edges():
            layout = nx.spring_layout(graph.subgraph(members.tolist()), seed=0)
            x, y = np.array([layout[member] for member in members.tolist()]).T
            # A spring layout crowds the centre, so only its angles and its order of distances are kept.
            angle, rank = np.arctan2(y, x), np.argsort(np.argsort(np.hypot(x, y)))
        radius = np.sqrt((rank + 0.5) / len(members))
        positions[members] = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return positions
