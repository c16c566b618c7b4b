// The one small step after which the staged separation is the stored one. The old one is swept up later.
MATCH (d:Dataset {_graphopt: true}), (new:_StagedSeparation)
OPTIONAL MATCH (old:Separation {_graphopt: true})
REMOVE old:Separation, new:_StagedSeparation
SET old:_Discarded, new:Separation,
    d.revision = d.revision + 1, d.state = "switching", d.next_step = "withdraw"
