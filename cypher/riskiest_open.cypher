// The facilities with the most risk left under the current plan, other than protected ones.
// :param {top: 10}
MATCH (f:Facility {closed: false}) WHERE NOT coalesce(f.protected, false)
RETURN f.id AS id, f.name AS name, f.category AS category, f.risk_after AS risk_after,
       f.closure_cost AS closure_cost
ORDER BY risk_after DESC, id LIMIT $top
