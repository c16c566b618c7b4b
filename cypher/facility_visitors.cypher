// Who spends the most time at a facility.
// :param {facility: "", top: 10}
MATCH (:Facility {id: $facility})<-[v:VISITS]-(p:Person)
RETURN p.id AS id, 24 * v.time AS hours, p.infection_probability AS infection_probability,
       p.isolated AS isolated
ORDER BY hours DESC, id LIMIT $top
