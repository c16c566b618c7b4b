"""The questions about plans under an outbreak objective: infections, admissions, deaths or the peak.

``optimisation`` is the entry. ``setting`` prepares the simulated outbreak, and ``searches`` runs
``epidemic.search`` on the table of decisions, from the plans in ``choices``. ``comparison`` then measures the
plan beside the rules of thumb in worlds that the search never saw, ``findings`` says what those figures mean,
and ``assembly`` writes it all into a plan. ``own_schedule`` and ``explanation`` serve the other questions.
"""
