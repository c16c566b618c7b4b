"""Plans that minimise one day's risk, and the questions that follow them.

``searches`` runs the solver on one of the two encodings of the table of decisions, and ``optimisation`` turns
its result into a plan. ``returns``, ``curve``, ``explanation`` and ``stability`` each answer one further
question.
"""
