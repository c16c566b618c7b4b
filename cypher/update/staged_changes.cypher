// The staged changes in order, each with the nodes that hold its rows.
MATCH (part:_StagedChange)
WITH part ORDER BY part.number, part.position
WITH part.number AS number, part {.kind, .key, .label, .is_json} AS about, collect(id(part)) AS nodes, sum(part.rows) AS rows
ORDER BY number
RETURN collect(about {.*, nodes, rows}) AS changes
