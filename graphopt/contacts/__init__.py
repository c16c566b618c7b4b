"""Splitting a contact graph into groups: Problems 1 to 6 of Popa's paper.

``tables`` is the data, which ``graphs`` and ``visits`` also make from other sources. ``problem`` holds it as
arrays, and ``cuts`` says what each measure does to each contact. ``search`` finds a plan, ``exact`` proves
one, and ``audit`` checks every answer with networkx. ``solving`` runs these in turn.
"""
