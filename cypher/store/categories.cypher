// Every category in use.
MATCH (f:Facility)
RETURN collect(DISTINCT f.category) AS categories
