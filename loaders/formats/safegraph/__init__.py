"""SafeGraph and Advan patterns, weekly or monthly: for each place, its visitors by home census block group.

There are no people, so a block group g stands for its residents. Its share of the day at place v is::

    time(g, v) = visitors(g, v) · visits(v) / visitors(v) · median dwell(v) / (phones(g) · days)
"""

from graphopt.loaders.formats.safegraph.delivery import load

__all__ = ["load"]
