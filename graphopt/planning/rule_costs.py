"""What each rule that is set for the sake of fairness or simplicity costs, against a plan without it."""

from contextlib import AbstractContextManager
from typing import Any

from graphopt.notes import plans as notes
from graphopt.notes.fields import Style
from graphopt.notes.note import Note
from graphopt.planning.objectives import Objective
from graphopt.runtime import progress

_ROUNDING = 1e-9


def rule_cost(rule: str, objective: Objective, value: float, without: float) -> dict[str, Any]:
    """Return an entry of :attr:`Plan.rule_costs`, given the best values with a rule and without it.

    The plan itself is allowed without the rule too, so no loss is negative.
    """
    without = value if without >= value * (1 - _ROUNDING) else float(without)
    summary = _summary(rule, objective, value, without)
    return {"rule": rule, "value_without": without, "loss": value - without, "summary": summary}


def comparing(rule: str) -> AbstractContextManager[progress.Advance]:
    return progress.step(f"Comparing with {notes.WITHOUT_RULE.written(rule, Style())}")


def _summary(rule: str, objective: Objective, value: float, without: float) -> Note:
    if without == value:
        return notes.RULE_IS_FREE(rule=rule, freer=rule)
    loss = value / without - 1 if without else 0
    return objective.rule_cost_note(
        rule=rule, freer=rule, quantity=objective.quantity, value=value, without=without, loss=loss
    )
