// The person-hours a day that the current plan takes from each category.
MATCH (p:Person)-[v:VISITS]->(f:Facility)
WITH f, p, 24 * v.time * coalesce(p.headcount, 1) AS hours
RETURN f.category AS category, sum(hours) AS hours,
       sum(CASE WHEN f.closed THEN hours ELSE 0.0 END) AS lost_to_closure,
       sum(CASE WHEN p.isolated AND NOT f.closed THEN hours ELSE 0.0 END) AS hours_of_the_isolated
ORDER BY hours DESC, category
