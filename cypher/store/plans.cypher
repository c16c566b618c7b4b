// The stored plans, oldest first.
MATCH (plan:Plan {_graphopt: true})
WITH plan ORDER BY plan.created, plan.name
RETURN collect(properties(plan)) AS plans
