"""How likely to be infected somebody must be before a plan may isolate them."""

from graphopt.model.defaults import has_default_probability
from graphopt.model.tables import Data

LIKELY_CASE = 0.5


def just_above_default(data: Data) -> float:
    """Return a probability of infection 1% above that of the people of whom nothing is known.

    It is 0 if the data gives everybody a probability of their own.

    >>> import graphopt, pandas as pd
    >>> log = pd.DataFrame({"person": ["ann", "bob"], "facility": "gym", "hours": 3})
    >>> just_above_default(graphopt.read(log, prevalence="5%"))
    0.0505
    """
    defaults = data.people["infection_probability"].to_numpy()[has_default_probability(data)]
    return min(float(f"{1.01 * defaults.max(initial=0):.3g}"), 1.0)
