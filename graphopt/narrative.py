"""What a plan means, as sentences for people who will not read its numbers."""

import math

from graphopt.model.plan import Plan
from graphopt.wording import amount, counted, percent

_PROVED = 1e-9  # A gap this small is rounding.


def decision(plan: Plan) -> str:
    measures = [
        f"close {counted(len(plan.closed), 'facility', 'facilities')}" if plan.closed else "close nothing",
        f"isolate {counted(len(plan.isolated), 'person', 'people') if plan.isolated else 'nobody'}",
    ]
    return (
        f"{' and '.join(measures).capitalize()}, "
        f"at a cost of {amount(plan.cost)} from a budget of {amount(plan.budget)} {plan.unit}."
    )


def isolation(plan: Plan) -> list[str]:
    return [
        f"Isolated, by {grouping}: {', '.join(f'{group} ({people:,})' for group, people in groups.items())}."
        for grouping, groups in plan.isolated_by.items()
    ]


def outcome(plan: Plan) -> list[str]:
    before, after = plan.risk_before, plan.risk_after
    if before == 0:
        return ["There is no risk to remove."]
    sentences = [
        f"This removes {percent(1 - after / before)} of the risk and leaves {percent(after / before)} "
        f"({amount(after)} of {amount(before)})."
    ]
    if plan.risk_floor >= before:
        sentences.append("All of the risk is protected, so no budget can remove any.")
    elif plan.risk_floor > 0:
        share = min((before - after) / (before - plan.risk_floor), 1)
        sentences.append(
            f"That is {percent(share)} of what any budget could remove: "
            f"{percent(plan.risk_floor / before)} of the risk is out of reach."
        )
    if plan.risk_after_displaced is not None and plan.risk_after_displaced > after:
        sentences.append(
            f"If people spend the lost hours at home, {percent(plan.risk_after_displaced / before)} is left."
        )
    return sentences


def proof(plan: Plan) -> str:
    cut_short = {"time limit": "Time ran out. ", "interrupted": "The search was interrupted. "}
    preface = cut_short.get(plan.stopped or "", "")
    if plan.lower_bound is None or plan.gap is None:
        return f"{preface}This method does not prove how near the best its plan is."
    if plan.gap <= _PROVED:
        return f"{preface}It is proved that no plan within this budget leaves less risk."
    # Rounded so that the sentence stays true: the bound down, and the gap up.
    least = math.floor(1e4 * plan.lower_bound / plan.risk_before) / 100
    step = 10 ** (math.floor(math.log10(plan.gap)) - 1)
    return (
        f"{preface}No plan within this budget can leave less than {least:g}% of the risk, "
        f"so this one is within {100 * step * math.ceil(plan.gap / step):.7f}".rstrip("0").rstrip(".")
        + "% of the best."
    )
