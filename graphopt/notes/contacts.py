"""Notes on contact data and on separating it: the defaults, and the measures that are derived."""

from graphopt.notes.data import COLUMN, PLAIN_NUMBER, ROWS
from graphopt.notes.fields import COUNT, QUOTED, TEXT, Value
from graphopt.notes.note import NoteType

CERTAIN = NoteType("contacts.certain", "No probabilities are given, so every contact has the probability 1.")
WEIGHTS = NoteType("contacts.weights", "The weight of an edge is its probability.")
NO_FACTORS = NoteType(
    "contacts.no_factors", "No factors are given, so a measure removes the contacts that it acts on."
)
SOME_FACTORS = NoteType(
    "contacts.some_factors", "A measure with no factor removes the contacts that it acts on."
)
EQUAL_COSTS = NoteType("contacts.equal_costs", "No costs are given, so every measure costs 1.")
EQUAL_VULNERABILITY = NoteType("contacts.equal_vulnerability", "Everyone has the vulnerability 1.")
GAPS_FILLED = NoteType(
    "contacts.gaps_filled",
    "Where $column is empty ($rows) it is $value.",
    column=COLUMN,
    rows=ROWS,
    value=Value(lambda value: value if isinstance(value, bool) else float(value), str, identifying=False),
)
_EACH_ISOLATED = "No measures are given, so each person can be isolated (isolate:ID) at a cost of"
ISOLATIONS = NoteType("contacts.isolations", f"{_EACH_ISOLATED} $cost.", cost=PLAIN_NUMBER)
ISOLATIONS_AT_OWN_COST = NoteType(
    "contacts.isolations_at_own_cost", f"{_EACH_ISOLATED} their isolation_cost."
)
GROUP_MEASURES = NoteType(
    "contacts.group_measures",
    "Each $column ($groups in all) can be closed (close:NAME) or kept apart from everyone else "
    "(bubble:NAME). That costs each member's isolation cost × the share of their contacts that it removes.",
    column=QUOTED,
    groups=COUNT,
)
RULED_OUT = NoteType(
    "contacts.ruled_out", "Isolations with a protected member are ruled out: $measures.", measures=TEXT
)
FROM_VISITS = NoteType(
    "contacts.from_visits",
    "Contacts come from visits: a pair meets at each facility with the product of their shares of the day "
    "there. Closing a facility (close:ID) ends only the meetings there, and isolating a person (isolate:ID) "
    "ends all of theirs, at home too.",
)
