// The rows that one node of a staged change holds. A column that the change lacks is null.
// :param {node: 0}
MATCH (part:_StagedChange) WHERE id(part) = $node
RETURN part.node AS node, part.value AS value, part.person AS person, part.facility AS facility, part.time AS time,
       part.node_id AS node_id, part.person_id AS person_id, part.facility_id AS facility_id
