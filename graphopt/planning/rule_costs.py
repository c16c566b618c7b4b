"""What each rule that is set for the sake of fairness or simplicity costs, against a plan without it."""

from typing import Any

from graphopt.notes import plans as notes
from graphopt.planning.objectives import Objective

_ROUNDING = 1e-9


def rule_cost(rule: str, objective: Objective, value: float, without: float) -> dict[str, Any]:
    """Return an entry of :attr:`Plan.rule_costs`, given the best values with a rule and without it.

    The plan itself is allowed without the rule too, so no loss is negative.
    """
    without = value if without >= value * (1 - _ROUNDING) else float(without)
    if without == value:
        summary = notes.RULE_IS_FREE(rule=rule, freer=rule)
    else:
        loss = value / without - 1 if without else 0
        summary = objective.rule_cost_note(
            rule=rule, freer=rule, quantity=objective.quantity, value=value, without=without, loss=loss
        )
    return {"rule": rule, "value_without": without, "loss": value - without, "summary": summary}
