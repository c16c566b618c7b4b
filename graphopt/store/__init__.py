"""Storing populations, plans and separations in Neo4j.

Start with ``repository``, which is what the ``Database`` class calls. ``upload`` and ``download`` move the
tables, ``switch`` makes a large change atomic, and ``lock`` keeps writers apart. ``connection`` runs the
queries in ``cypher/``, and ``adhoc`` runs the users' own under ``supervision``. The package ``local`` runs
graphopt's own server.
"""
