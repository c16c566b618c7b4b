"""Contacts between people: a table of pairs or a log of meetings, with measures and their members."""

from graphopt.loaders.formats.contacts.finding import take
from graphopt.loaders.formats.contacts.joining import alone, beside_visits

__all__ = ["alone", "beside_visits", "take"]
