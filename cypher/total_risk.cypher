// The total risk, before and under the current plan, from the risks stored on people.
MATCH (p:Person)
WITH p, coalesce(p.headcount, 1) * coalesce(p.vulnerability, 1) AS weight
RETURN sum(weight * p.risk) AS risk_before, sum(weight * p.risk_after) AS risk_after
