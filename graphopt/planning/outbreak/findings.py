"""What the figures of an outbreak plan mean, in sentences that name nobody."""

from collections.abc import Iterator
from typing import Any

from graphopt.epidemic import intervals
from graphopt.epidemic.worlds.arrays import INFECTIONS
from graphopt.planning.outbreak.comparison import Comparison, Figures
from graphopt.runtime.wording import amount, mean_count, percent

RIVALS = {"risk_plan": "the plan for one day's risk", "largest_first": "closing the largest places first"}

_MOSTLY_DELAYS = 0.5  # Less than this share of the infections that are averted at first stay averted.
_FEWEST_RUNS = 4
_NOTABLY_UNSPENT = 0.02  # Of the budget.


def findings(comparison: Comparison, outbreak: Figures, unspent: float, *, thorough: bool) -> list[str]:
    """Return the sentences that qualify a plan's figures. Only if ``thorough`` are further runs made."""
    if not comparison.first_cases:
        return [
            "No run had a first case, so there is no outbreak to avert. Load known cases, or a higher "
            "prevalence."
        ]
    noun, plan = comparison.setting.objective.noun, outbreak["plan"]
    sentences = [
        *_noise(plan, noun, has_measures=bool(comparison.policies["plan"].timed)),
        *_rivals(outbreak, noun),
    ]
    if thorough and comparison.policies["plan"].timed:
        sentences += _delay(comparison)
    if unspent > _NOTABLY_UNSPENT * (unspent + plan["cost"]):
        sentences.append(
            f"The plan leaves {amount(unspent)} of the budget unspent. The search found nothing more that "
            "this would buy whose gain is not lost in noise."
        )
    return sentences


def returns_stop(comparison: Comparison, core: str) -> dict[str, Any] | None:
    """Return :attr:`Plan.returns_stop`, given the policy that is a cheaper part of the plan."""
    whole, part = comparison.figures("plan"), comparison.figures(core)
    if whole["averted"] <= 0 or not whole["cost"]:
        return None
    noun, share = comparison.setting.objective.noun, min(max(part["averted"] / whole["averted"], 0), 1)
    if part["cost"] > 0.85 * whole["cost"]:
        summary = (
            "The returns have not stopped within this plan: even its least rewarding measures add to its "
            "gain."
        )
    else:
        summary = (
            f"The returns stop at about {amount(part['cost'])} a day, which averts "
            f"{mean_count(part['averted'])} {noun}, or {percent(share)} of this plan's gain. The other "
            f"{amount(whole['cost'] - part['cost'])} buys little more."
        )
    return {"cost": part["cost"], "share": share, "summary": summary}


def with_interval(figures: Figures, name: str, sign: int = 1) -> str:
    """Return a mean with its interval.

    >>> with_interval({"excess": -210.2, "excess_interval": [-240, -180]}, "excess", sign=-1)
    '210 (180 to 240)'
    """
    ends = sorted(sign * end for end in figures[f"{name}_interval"] or ())
    return mean_count(sign * figures[name]) + (f" ({' to '.join(map(mean_count, ends))})" if ends else "")


def _noise(plan: Figures, noun: str, *, has_measures: bool) -> Iterator[str]:
    if not has_measures or not plan["averted_interval"] or plan["averted_interval"][0] > 0:
        return
    if intervals.is_negative(plan["averted_interval"]):
        yield f"The plan leads to {with_interval(plan, 'averted', -1)} more {noun} than no action."
    else:
        averted = with_interval(plan, "averted")
        yield f"The plan's gain is within noise: it averts {averted} {noun}, which may be none."


def _rivals(outbreak: Figures, noun: str) -> Iterator[str]:
    for name, words in RIVALS.items():
        interval = outbreak[name]["excess_interval"]
        if intervals.is_negative(interval):
            fewer = with_interval(outbreak[name], "excess", -1)
            yield f"A rule of thumb wins: {words} gives {fewer} fewer {noun} than this plan."
        elif interval and interval[0] <= 0 and outbreak[name]["cost"]:
            yield f"This plan's advantage over {words} is within noise, so either would do."
    for side, there in zip(("lower", "higher"), outbreak["sensitivity"], strict=True):
        name = min(RIVALS, key=lambda rival: there[rival]["excess"])
        if intervals.is_negative(there[name]["excess_interval"]):
            yield (
                f"At a {side} R0 of {there['r0']:.2g} a rule of thumb wins: {RIVALS[name]} gives "
                f"{with_interval(there[name], 'excess', -1)} fewer {noun} than this plan. If the true R0 may "
                f"be that {'low' if side == 'lower' else 'high'}, plan for it, or for a range that includes "
                "it."
            )


def _delay(comparison: Comparison) -> Iterator[str]:
    end = comparison.setting.timing.end_day
    runs = max(len(comparison.worlds) // 4, _FEWEST_RUNS)
    at_first = comparison.averted_by(end, INFECTIONS, runs)
    if intervals.of_mean(at_first)[0] <= 0:
        return
    in_the_end = comparison.averted_by(comparison.setting.timing.days_to_the_end, INFECTIONS, runs)
    if in_the_end.mean() < _MOSTLY_DELAYS * at_first.mean():
        is_clear = intervals.of_mean(in_the_end)[0] > 0
        left = f"about {max(in_the_end.mean() / at_first.mean(), 0.01):.0%}" if is_clear else "hardly any"
        yield (
            f"The plan mostly delays infections. When its measures end on day {end} there have been about "
            f"{mean_count(at_first.mean())} fewer, but the outbreak then resumes, and {left} of them stay "
            "averted. That can be worth it if the time is used, for instance to vaccinate."
        )
