"""Placing the nodes of a graph that the page draws, by the force-directed method ForceAtlas2."""

from typing import Annotated

import networkx as nx
import numpy as np
from fastapi import APIRouter
from pydantic import BaseModel, Field

_Node = Annotated[int, Field(ge=0, lt=200)]  # The page draws at most so many.

for_viewers = APIRouter()


class DrawnGraph(BaseModel):
    """Numbered nodes, and the pairs of them that are linked."""

    nodes: list[_Node] = Field(min_length=1)
    links: set[tuple[_Node, _Node]]


@for_viewers.post("/layout")
def lay_out(drawn: DrawnGraph) -> list[list[float]]:
    """Return a point in the unit square for each node. The same graph always gets the same points.

    >>> lay_out(DrawnGraph(nodes=[0], links=[]))
    [[0.5, 0.5]]
    >>> star = DrawnGraph(nodes=range(5), links=[(0, leaf) for leaf in range(1, 5)])
    >>> np.round(lay_out(star)[0], 1).tolist()
    [0.5, 0.5]
    """
    graph: nx.Graph[int] = nx.empty_graph(drawn.nodes)
    graph.add_edges_from(sorted(drawn.links))
    # Strong gravity keeps parts that no link joins near each other.
    points = np.array([*nx.forceatlas2_layout(graph, strong_gravity=True, seed=0).values()], dtype=float)
    span = np.ptp(points, axis=0)
    shares = np.divide(points - points.min(axis=0), span, out=np.full_like(points, 0.5), where=span > 0)
    return list(shares.tolist())
