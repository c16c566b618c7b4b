"""The bands of age by which an outbreak's outcomes may be published."""

from collections.abc import Collection, Mapping

import numpy as np

from graphopt.model.outbreak_figures import BandFigures
from graphopt.presentation.disclosure import privacy


def published_bands(by_age: Mapping[str, BandFigures], safe: Collection[str]) -> dict[str, list[str]]:
    """Return each row's label, with the recorded bands that it sums.

    A band has a row if it held enough people when the plan was made, and if it is among the ``safe`` rows of
    today's table by age. The others are pooled with as many more as make the pool large enough.

    >>> by_age = {"0-17": {"people": 2}, "18-44": {"people": 9}, "65+": {"people": 7}}
    >>> published_bands(by_age, safe=by_age.keys())
    {'18-44': ['18-44'], 'all others': ['0-17', '65+']}
    """
    bands = [band for band, figures in by_age.items() if figures["people"] > 0]
    sizes = np.array([by_age[band]["people"] for band in bands], float)
    small = (sizes < privacy.SMALLEST_GROUP) | np.array([band not in safe for band in bands], bool)
    pool = privacy.with_complement(small, sizes, lambda cells: sizes[cells].sum() >= privacy.SMALLEST_GROUP)
    rows = {band: [band] for band, pooled in zip(bands, pool, strict=True) if not pooled}
    others = [band for band in bands if band not in rows]
    return rows | {"all others": others} if rows and others else rows
