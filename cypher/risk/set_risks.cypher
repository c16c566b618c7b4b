// Store risks that the client has computed, on those of the nodes that have other values.
UNWIND range(0, size($node) - 1) AS i
MATCH (n:Person|Facility) WHERE id(n) = $node[i] AND NOT coalesce(n.risk_after = $risk_after[i] AND n.risk = $risk[i], false)
SET n.risk = $risk[i], n.risk_after = $risk_after[i]
WITH count(n) AS changed
RETURN size($node) AS done, changed
