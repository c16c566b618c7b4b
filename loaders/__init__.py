"""Files in, three tables out.

``files`` opens containers and finds the sheets in them, ``cells`` reads the values, a module of ``formats``
says what they mean, and ``stays`` averages a log. ``reading`` runs these in turn; ``writing`` is the
way back.
"""

from graphopt.loaders.reading import read

__all__ = ["read"]
