// Add a warning to the latest revision, unless it has it.
// :param {warning: ""}
MATCH (d:Dataset {_graphopt: true}), (revision:Revision {_graphopt: true})
WHERE revision.number = d._graphopt_history AND NOT $warning IN revision.warnings
SET revision.warnings = revision.warnings + $warning
RETURN count(revision) AS changed
