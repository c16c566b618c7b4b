"""What each rule that is set for the sake of fairness or simplicity costs, against a plan without it."""

from collections.abc import Callable
from typing import Any

from graphopt.notes import plans as notes
from graphopt.notes.fields import Style
from graphopt.notes.note import Note
from graphopt.planning.context import PlanningContext
from graphopt.planning.objectives import Objective
from graphopt.runtime import progress

_ROUNDING = 1e-9


def rule_costs(
    context: PlanningContext,
    objective: Objective,
    value: float,
    value_without: Callable[[PlanningContext], float],
) -> list[dict[str, Any]]:
    """Return :attr:`Plan.rule_costs` for a plan whose objective has this ``value``.

    ``value_without`` gives the value of the best plan for the same budget in a context that lacks one rule.
    The plan itself is allowed there too, so no loss is negative.
    """
    entries = []
    for rule in context.rules.narrowing:
        with progress.step(f"Comparing with {notes.WITHOUT_RULE.written(rule, Style())}"):
            without = float(value_without(context.without(rule)))
        if without >= value * (1 - _ROUNDING):
            without = value
        entries.append(
            {
                "rule": rule,
                "value_without": without,
                "loss": value - without,
                "summary": _summary(rule, objective, value, without),
            }
        )
    return entries


def _summary(rule: str, objective: Objective, value: float, without: float) -> Note:
    if without == value:
        return notes.RULE_IS_FREE(rule=rule, freer=rule)
    loss = value / without - 1 if without else 0
    return objective.rule_cost_note(
        rule=rule, freer=rule, quantity=objective.quantity, value=value, without=without, loss=loss
    )
