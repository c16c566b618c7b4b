"""The problem as a mixed-integer linear programme (MIP).

Start reading at ``programme``, which has the formulation, in terms of ``rows``. ``exact`` solves it in a
child process that runs ``highs``, and ``export`` writes it as an MPS file whose objective is the total risk.

The export takes an id for each item: first the people's, then the facilities'. The file's first columns are
the items, named ``isolate_<id>`` and ``close_<id>`` with the id percent-encoded as in a URL. Where such a
name would exceed 255 characters, it is ``isolate#<n>`` or ``close#<n>``, with the column's position counted
from 0.
"""
