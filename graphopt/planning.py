"""From tables and a budget to a plan. No database is needed."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from graphopt import progress, solver
from graphopt.errors import InputError
from graphopt.model import homes
from graphopt.model.budget import Budget
from graphopt.model.cautions import cautions
from graphopt.model.fingerprint import fingerprint
from graphopt.model.plan import Plan
from graphopt.model.problem import Floats, Problem
from graphopt.model.tables import Data, checked
from graphopt.model.variant import Model


def solve(
    data: Data,
    budget: float | str,
    *,
    method: str = "best",
    model: Model | str = "paper",
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
    write_model: str | os.PathLike[str] | None = None,
) -> Plan:
    """Choose facilities to close and people to isolate within ``budget``.

    The plan costs at most the budget and touches nothing that is protected. The least risk that any such plan
    leaves lies between ``plan.lower_bound`` and ``plan.risk_after``.

    Parameters
    ----------
    budget
        An amount, or a share of the cost of closing every unprotected facility, such as ``"5%"``.
    method
        ``"best"``, ``"exact"`` (the integer programme), or ``"paper"`` (Popa's Algorithm 1, with no bound).
    model
        ``"paper"``, ``"realistic"`` or a :class:`Model`.
    seed
        The same seed gives the same plan, unless time runs out.
    time_limit
        Seconds after which the plan and the bound in hand are returned.
    gap
        Go on until ``plan.gap`` is at most this fraction.
    write_model
        A file to which the integer programme is written as MPS.

    Examples
    --------
    >>> import graphopt
    >>> plan = solve(graphopt.generate(facilities=20, max_size=50), budget="5%")
    >>> plan.cost <= plan.budget, plan.lower_bound <= plan.risk_after < plan.risk_before
    (True, True)
    """
    request = Request(Budget.parse(budget), solver.Options(method, seed, time_limit, gap), write_model)
    return Study(checked(data), Model.of(model)).optimise(request)


@dataclass(frozen=True)
class Request:
    """What was asked for. Its parts check themselves, so a mistake is found before any data is read."""

    budget: Budget
    options: solver.Options
    write_model: str | os.PathLike[str] | None = None


@dataclass(eq=False)
class Study:
    """Tables in standard form under one model."""

    data: Data
    model: Model
    facility_risk: Floats | None = None  # R(v), if the database has computed it.
    seconds: dict[str, float] = field(default_factory=dict)

    @cached_property
    def problem(self) -> Problem:
        return Problem.of(self.data, self.model, self.facility_risk)

    def optimise(self, request: Request) -> Plan:
        budget = request.budget.amount(self.problem.cost_of_all_closures())
        if request.write_model is not None:
            self._write_model(budget, Path(request.write_model))
        with progress.timed(self.seconds, "solve"):
            solution = solver.search(self.problem, budget, request.options)
        return self.describe(solution, budget, request.options)

    def describe(self, solution: solver.Solution, budget: float, options: solver.Options) -> Plan:
        data, problem, choice = self.data, self.problem, solution.choice
        risk_after = problem.risk(choice)
        return Plan(
            method=options.method,
            model=self.model.name,
            **vars(self.model),
            budget=budget,
            cost=min(problem.cost_of(choice), budget),  # The sum may be the same amount, one rounding above.
            unit=data.unit,
            risk_before=problem.risk(problem.nothing()),
            risk_after=risk_after,
            risk_after_displaced=homes.risk_with_displacement(data, problem, choice),
            risk_floor=problem.risk(~problem.protected),
            lower_bound=None
            if solution.lower_bound is None
            else min(float(solution.lower_bound), risk_after),
            closed=data.facilities["id"][choice[problem.people :]].tolist(),
            isolated=data.people["id"][choice[: problem.people]].tolist(),
            isolated_by=homes.isolated_by(data, problem, choice),
            warnings=cautions(data, self.model, problem, choice),
            seed=options.seed,
            stopped=solution.stopped,
            seconds=self.seconds,
            fingerprint=fingerprint(data),
        )

    def _write_model(self, budget: float, path: Path) -> None:
        ids = [*self.data.people["id"], *self.data.facilities["id"]]
        try:
            solver.write_model(self.problem, budget, path, ids)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror or error}.") from error
