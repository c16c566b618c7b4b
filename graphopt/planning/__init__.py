"""The questions that are asked of a population: which plan is best, and what a given plan achieves.

A question arrives at ``questions`` as one of the ``requests``. A ``context`` joins the data to a risk model
and to the ``rules``, which ``compilation`` turns into one table of decisions. The request's member of
``objectives`` supplies an optimiser, from ``risk`` or from ``outbreak``, which reads that table.
Both optimisers use ``targets`` and ``curves``, and ``rule_checks`` holds a user's own plan to the table.
``burden`` and ``simulation`` apply to any plan, and ``results`` holds the answers' classes.
"""
