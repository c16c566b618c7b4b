// Keep some people's components aside, until the separation is committed.
CREATE (:_StagedComponents {person: $person, component: $component})
RETURN size($person) AS done
