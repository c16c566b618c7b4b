// A page of people, as one row with a list for each column.
// :param {after: "", size: 1000, extras: false}
MATCH (p:Person) WHERE p.id > $after
WITH p ORDER BY p.id LIMIT $size
WITH collect(p) AS page
RETURN page[-1].id AS last, size(page) AS done,
       [p IN page | id(p)] AS node,
       [p IN page | p.id] AS id,
       [p IN page | p.infection_probability] AS infection_probability,
       [p IN page | p.isolation_cost] AS isolation_cost,
       [p IN page | coalesce(p.protected, false)] AS protected,
       [p IN page | coalesce(p.vulnerability, 1.0)] AS vulnerability,
       [p IN page | coalesce(p.headcount, 1.0)] AS headcount,
       [p IN page | coalesce(p.age, p.Age, p.AGE)] AS age,
       [p IN page WHERE $extras | properties(p)] AS extras
