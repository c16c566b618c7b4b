// A batch of the measures that are part of the data, with all their public properties, in the form of pull_people.
// :param {first: 0, last: 999, standard: []}
MATCH (m:Measure) WHERE id(m) IN range($first, $last) AND m._graphopt_derived IS NULL
WITH collect(m) AS batch, collect(DISTINCT keys(m)) AS shapes
WITH batch, reduce(found = [], shape IN shapes | found + [
       key IN shape WHERE NOT (key IN found OR key IN $standard OR key STARTS WITH "_graphopt")]) AS keys
RETURN size(batch) AS done, keys, [key IN keys | [m IN batch | m[key]]] AS columns,
       [m IN batch | id(m)] AS node, [m IN batch | m.id] AS id, [m IN batch | m.kind] AS kind,
       [m IN batch | m.cost] AS cost, [m IN batch | m.factor] AS factor
