// Give a batch of staged measures their public label. Repeat until none is left.
// :param {size: 1000}
MATCH (m:_StagedMeasure)
WITH m LIMIT $size
REMOVE m:_StagedMeasure
SET m:Measure
RETURN count(*) AS done
