// The largest groups of the stored separation.
// :param {top: 20}
MATCH (p:Person) WHERE p.component IS NOT NULL
WITH p ORDER BY p.id
WITH p.component AS component, count(p) AS people, sum(p.vulnerability) AS vulnerability,
     max(p.infection_probability) AS highest_risk, collect(p.id)[..5] AS first_members
RETURN component, people, vulnerability, highest_risk, first_members
ORDER BY component LIMIT $top
