"""A stochastic SEIR epidemic on the risk model's own graph of people and facilities.

There is one way to every figure: a scenario gives an ensemble, that gives worlds, and those give outcomes.

``disease`` holds the natural history of an infection, ``hosts`` what it does to each person, and ``mixing``
who exposes whom. ``transmission`` holds the rate β, which ``reproduction_number`` finds from an R0, and
``growth`` from a growth rate, such as ``growth_estimate`` takes from counts of cases. ``ensemble`` adds
draws of the rate and of the state on day 0. ``simulators`` runs its worlds, in ``engine`` or else in
``daily``, and either gives the runs of ``outcomes``. ``results`` has the public forms of their figures.
"""
