"""The paper's Figure 1: the sizes of 1,000 facilities that have from 10 to 10,000 visitors."""

import numpy as np
import pandas as pd

from graphopt.experiments.design import Design, Replication
from graphopt.synthetic.paper import draw_sizes

_FACILITIES, _SMALLEST, LARGEST, ALPHA = 1000, 10, 10_000, 1.1


def measure(run: Replication) -> pd.DataFrame:
    """Draw the sizes from the power law, and return them in descending order."""
    sizes = draw_sizes(np.random.default_rng(run.seed), _FACILITIES, _SMALLEST, LARGEST, ALPHA)
    return pd.DataFrame({"rank": np.arange(1, _FACILITIES + 1), "size": np.sort(sizes)[::-1]})


DESIGN = Design(
    title="Facility sizes (Figure 1)",
    settings=[{}],
    measured=("rank", "size"),
    measure=measure,
)
