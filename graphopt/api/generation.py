"""The public function that draws a synthetic population."""

from typing import Any

from graphopt.api.signatures import operation
from graphopt.model.tables import Data
from graphopt.runtime.progress import step
from graphopt.synthetic.paper import draw_population
from graphopt.synthetic.request import GenerationRequest


@operation(GenerationRequest)
def generate(**options: Any) -> Data:
    """Draw a synthetic population like those of Popa's experiments. The defaults are the paper's main case.

    Parameters
    ----------
    {options}

    Returns
    -------
    Data
        People with the ids ``p0``, ``p1`` and so on, facilities with the ids ``f0``, ``f1`` and so on, and
        their visits. Nobody and nothing is protected.

    Raises
    ------
    InputError
        If a parameter is outside its range, or there would be more than 50 million visits.
    CancelledError
        If ``cancel`` stops the work.

    Notes
    -----
    The size s of a facility, which is its number of visitors, has a density proportional to s^-alpha between
    ``min_size`` and ``max_size``. The number of people is the sum of the sizes divided by ``activities``, or
    the largest size if that is more. Each facility draws its visitors uniformly from them. A person's times
    at their facilities are exponentially distributed, and then scaled to fill the day. The infection
    probability f has a density proportional to f^-alpha2 between ``min_probability`` and 1. Closing a
    facility costs s^x, where x is normally distributed with mean ``mu`` and standard deviation ``sigma``.
    Every person has the same isolation cost.

    Examples
    --------
    >>> import graphopt
    >>> graphopt.generate(facilities=3, min_size=8, max_size=8, activities=2)
    <Data: 12 people, 3 facilities, 24 visits>
    """
    request = GenerationRequest.from_keywords(**options)
    with step("Drawing the population"):
        return draw_population(request)
