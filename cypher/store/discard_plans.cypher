// Withdraw every stored plan. What is left of them is swept up later.
MATCH (plan:Plan {_graphopt: true})
REMOVE plan:Plan
SET plan:_StagedPlan
