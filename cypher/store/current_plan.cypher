// The risk model of the current plan, and whether it applies an intervention to any person on day 0.
MATCH (plan:Plan {_graphopt: true, current: true})
WITH plan ORDER BY plan.created, plan.name, id(plan) LIMIT 1
RETURN id(plan) AS node, plan {.model, .self_exposure, .isolate_at_home, .mixing} AS model,
       EXISTS { (plan)-[:APPLIES {from_day: 0}]->(:Person) } AS applies
