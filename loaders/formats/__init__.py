"""A module for each format.

A format with files of its own has ``load(contents, job)``, which gives a draft, or None if they are not
there. One that is a table of people at places has ``read(sheet, roles, job)``, and ``rows`` chooses it.
"""
