// The person-hours a day that the current plan takes from each category.
MATCH (p:Person)-[v:VISITS]->(f:Facility)
WITH f, p, 24 * v.time * coalesce(p.headcount, 1) AS hours
RETURN f.category AS category, sum(hours) AS hours,
       sum(hours * (1 - f.open_share)) AS lost_to_closure,
       sum(CASE WHEN p.isolated THEN hours * f.open_share ELSE 0.0 END) AS hours_of_the_isolated
ORDER BY hours DESC, category
