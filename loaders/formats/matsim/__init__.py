"""MATSim plans (versions 4 to 6), events as Episim reads them, and the facilities beside either.

Start with ``scenario``, which chooses the files. ``plans``, ``events`` and ``attributes`` each stream one
kind of XML file, with the base class in ``activities``. ``activity_table`` reads a run's table of activities.
"""
