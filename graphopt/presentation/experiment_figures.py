"""The experiments' figures. A line shows the mean of the runs, and a band their middle 80%."""

from typing import Any, BinaryIO

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter, StrMethodFormatter

from graphopt.experiments import activities, alpha2, exposure, readings, scale, sizes
from graphopt.experiments.claims import HEADLINE
from graphopt.presentation.figures.style import BLUE, GREY, ORANGE

_STYLE: dict[Any, Any] = {
    "axes.edgecolor": GREY,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "legend.frameon": False,
    "text.parse_math": False,
}
_METHODS = {"paper": ("Algorithm 1", ORANGE), "graphopt": ("graphopt", BLUE)}
_QUANTILES = (0.1, 0.9)
_SCALE_LABELS = {
    "facilities": "Number of facilities",
    "max_size": "Visitors of the largest possible facility",
}


def save_png(name: str, table: pd.DataFrame, file: BinaryIO, software: str) -> None:
    """Draw the named experiment from its table. ``software`` goes into the PNG file's metadata."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        _FIGURES[name](table).savefig(file, format="png", dpi=110, metadata={"Software": software})


def _draw_sizes(table: pd.DataFrame) -> Figure:
    """Draw the facilities' sizes against their rank."""
    figure, (axes,) = _panels()
    _band(axes, table, "rank", "size", f"density ∝ size^−{sizes.ALPHA}", BLUE)
    axes.set(xlabel="Facilities, largest first", ylabel="Visitors a day", ylim=(0, sizes.LARGEST))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    return _with_legend(figure, table)


def _draw_activities(table: pd.DataFrame) -> Figure:
    """Draw the numbers of activities beside the Poisson distribution."""
    figure, (axes,) = _panels()
    _band(axes, table, "activities", "people", "generated", BLUE, "o")
    expected = table.groupby("activities")["poisson"].mean()
    axes.plot(expected.index, expected, "k+", ms=9, label=f"Poisson with mean {activities.MEAN_ACTIVITIES}")
    axes.set(xlabel="Activities a day", ylabel="People", ylim=(0, None))
    axes.set_xticks(range(0, activities.LAST_COUNT + 1, 2))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    return _with_legend(figure, table)


def _draw_exposure(table: pd.DataFrame) -> Figure:
    """Draw the percentiles of people's risk, with a panel for each α₂."""
    figure, panels = _panels(columns=2)
    for axes, (exponent, runs) in zip(panels, table.groupby("alpha2"), strict=True):
        for column, (label, colour) in ({"none": ("no action", GREY)} | _METHODS).items():
            _band(axes, runs, "percentile", column, label, colour)
        axes.set(
            title=f"α₂ = {exponent!s}, budget {exposure.BUDGET_SHARE:.0%}", xlabel="Percentile of people"
        )
    panels[0].set(ylabel="A person's risk r(u)", ylim=(0, None))
    return _with_legend(figure, table)


def _draw_scale(table: pd.DataFrame) -> Figure:
    """Draw the risk left against the number of facilities, and against their size."""
    figure, panels = _panels(columns=2)
    for axes, (varied, runs) in zip(panels, scale.sweeps(table), strict=True):
        _risks_left(axes, runs, varied)
        _logarithmic(axes, scale.VARIED[varied])
        axes.set(
            title=f"{scale.GROWTHS[varied].capitalize()}, budget {scale.BUDGET_SHARE:.0%}",
            xlabel=_SCALE_LABELS[varied],
        )
    return _with_legend(figure, table)


def _draw_split(table: pd.DataFrame) -> Figure:
    """Draw the risk left against the split, with a panel for each budget and σ."""
    figure, panels = _panels(2, 2)
    for axes, (_, runs) in zip(panels, table.groupby(["budget_share", "sigma"], sort=False), strict=True):
        _risks_left(axes, runs, "split", marker="")
        axes.plot(*runs[["graphopt_split", "graphopt"]].mean(), "D", color=BLUE, label="graphopt's own split")
        axes.set_title("Budget {budget_share:.0%}, σ = {sigma:g}".format_map(runs.iloc[0]))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    for axes in panels[2:]:
        axes.set_xlabel("Share of the budget for isolation")
    return _with_legend(figure, table)


def _draw_alpha2(table: pd.DataFrame) -> Figure:
    """Draw the risk left against α₂, with a panel for each budget."""
    figure, panels = _panels(columns=2)
    for axes, (budget, runs) in zip(panels, table.groupby("budget_share"), strict=True):
        _risks_left(axes, runs, "alpha2")
        axes.set(
            title=f"Budget {budget:.0%}",
            xlabel="α₂: the larger, the fewer likely cases",
            xticks=alpha2.EXPONENTS,
        )
    return _with_legend(figure, table)


def _draw_readings(table: pd.DataFrame) -> Figure:
    """Draw the risk left under each reading of the paper, beside the share that it claims."""
    figure = Figure((7.5, 4))
    axes = figure.subplots()
    rows, runs = np.arange(len(readings.READINGS)), table.groupby("reading", sort=False)
    for shift, (method, (label, colour)) in zip((-0.14, 0.14), _METHODS.items(), strict=True):
        low, high = (runs[method].quantile(end) for end in _QUANTILES)
        axes.hlines(rows + shift, low, high, color=colour, alpha=0.35, lw=5)
        axes.plot(runs[method].mean(), rows + shift, "o", color=colour, label=label)
    axes.plot(runs["lower_bound"].mean(), rows + 0.14, "k|", ms=11, label="lower bound")
    axes.axvline(HEADLINE, color=GREY, ls=":", label="the paper's claim")
    axes.set_yticks(rows, [meaning for meaning, _ in readings.READINGS.values()])
    axes.set(xlabel=f"Risk left at a budget of {readings.BUDGET_SHARE:.0%}", xlim=(0, None))
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return _with_legend(figure, table, "Bars hold")


_FIGURES = {
    "sizes": _draw_sizes,
    "activities": _draw_activities,
    "exposure": _draw_exposure,
    "scale": _draw_scale,
    "split": _draw_split,
    "alpha2": _draw_alpha2,
    "readings": _draw_readings,
}


def _panels(rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a figure with a grid of panels. The panels of a row share their vertical scale."""
    figure = Figure((2.6 + 3.4 * columns, 1.4 + 2.6 * rows))
    grid = figure.subplots(rows, columns, sharey="row", squeeze=False)
    for axes in grid.flat:
        axes.grid(axis="y", color="#e6e8eb")
        axes.set_axisbelow(True)
    return figure, list(grid.flat)


def _band(axes: Axes, table: pd.DataFrame, x: str, y: str, label: str, colour: str, marker: str = "") -> None:
    """Plot the mean of the column ``y`` against ``x``, with a band for the spread of the runs."""
    runs = table.groupby(x)[y]
    mean = runs.mean()
    low, high = (runs.quantile(end) for end in _QUANTILES)
    axes.fill_between(mean.index, low, high, color=colour, alpha=0.18, lw=0)
    axes.plot(mean.index, mean, color=colour, lw=2.2, marker=marker, label=label)


def _risks_left(axes: Axes, table: pd.DataFrame, x: str, marker: str = "o") -> None:
    """Plot the share of the risk that each method leaves, and its lower bound, against the column ``x``."""
    for method, (label, colour) in _METHODS.items():
        _band(axes, table, x, method, label, colour, marker)
    bound = table.groupby(x)["lower_bound"].mean()
    axes.plot(bound.index, bound, color="black", lw=0.9, ls=(0, (4, 3)), label="lower bound")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.locator_params("y", steps=[1, 2, 5, 10])
    axes.update_datalim([(bound.index[0], 0)])
    axes.lines[-1].sticky_edges.y.append(0)
    if (place := axes.get_subplotspec()) and place.is_first_col():
        axes.set_ylabel("Risk left")


def _logarithmic(axes: Axes, ticks: list[int]) -> None:
    """Make the horizontal axis logarithmic, with plain numbers."""
    axes.set_xscale("log")
    axes.set_xticks(ticks)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _with_legend(figure: Figure, table: pd.DataFrame, spread: str = "Bands hold") -> Figure:
    """Add a legend that also says how many runs there were, and return the figure."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    title = f"Means of {table['seed'].nunique()} runs. {spread} the middle 80% of them."
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), title=title)
    return figure
