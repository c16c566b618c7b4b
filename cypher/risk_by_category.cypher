// Each category's facilities, closures and summed R(v), before and under the current plan.
MATCH (f:Facility)
RETURN f.category AS category, count(f) AS facilities, count(CASE WHEN f.closed THEN 1 END) AS closed,
       sum(f.risk) AS risk, sum(f.risk_after) AS risk_after
ORDER BY risk DESC, category
