// Withdraw one plan. What is left of it is swept up later.
// :param {name: "plan-1"}
MATCH (plan:Plan {_graphopt: true, name: $name}), (d:Dataset {_graphopt: true})
REMOVE plan:Plan
SET plan:_StagedPlan, d.revision = d.revision + 1
