"""Notes on the formats of vendors, simulators and contact studies."""

from graphopt.notes.data import PLAIN_NUMBER
from graphopt.notes.fields import COUNT, QUOTED, SHARE, TEXT, Choice, Value, count_of, number
from graphopt.notes.loading import FIRST_FEW
from graphopt.notes.logs import LENGTH
from graphopt.notes.note import NoteType
from graphopt.runtime.options import option

_TRIPS, _BLOCK_GROUPS = count_of("trip"), count_of("block group")

FRED_HOURS = NoteType(
    "fred.hours",
    "The population has no times. People spend $work hours a day at their workplace, $school at their "
    f"school, and $home at home or in their group quarters ({option('hours')}).",
    work=PLAIN_NUMBER,
    school=PLAIN_NUMBER,
    home=Value(
        lambda hours: None if hours is None else float(hours),
        lambda hours: "the rest of the day" if hours is None else f"{hours:g}",
        identifying=False,
    ),
)

# ActivitySim.
STAYS_BETWEEN_TRIPS = NoteType(
    "activitysim.stays",
    "A stay lasts from a trip's departure until that person's next, or until the day ends, so it includes "
    "the travel. The day begins at home. A joint tour counts only for the person it is listed under.",
)
ZONES = NoteType(
    "activitysim.zones",
    "A zone is not a building. Each facility here is all that serves one purpose in one zone, such as all "
    "its homes, so people who never meet count as mixing. Read a plan as a ranking of zones.",
)
PERIOD = NoteType("activitysim.period", f"A period lasts $length ({option('time_unit')}).", length=LENGTH)
BROKEN_CHAINS = NoteType(
    "activitysim.broken_chains",
    "For $trips, the origin is not where that person's previous trip ended. Trips may be missing, or in the "
    "wrong order for lack of tour_id, outbound and trip_num.",
    trips=_TRIPS,
)
EARLY_TRIPS = NoteType(
    "activitysim.early_trips",
    "A trip that is written to depart before the previous trip of its tour departs with that trip ($trips).",
    trips=_TRIPS,
)

# MATSim.
OPEN_ACTIVITIES = NoteType(
    "matsim.open_activities",
    "An activity with no start begins at 00:00, one with no end lasts until $hour:00, and what comes later "
    "is cut off.",
    hour=Value(int, str, identifying=False),
)
PLACED_BY = NoteType(
    "matsim.placed_by",
    "Activities with no facility are placed by their $by, and all that share it count as one facility "
    "($places).",
    by=Choice(link="link", coordinates="coordinates"),
    places=count_of("place"),
)

# SafeGraph and Advan.
GROUPS_AS_PEOPLE = NoteType(
    "safegraph.groups_as_people",
    "Each home block group is one protected person, with its residents as its headcount.",
)
DWELL = NoteType(
    "safegraph.dwell",
    "A visitor spends the place's visits per visitor × its median dwell there. The block groups account for "
    "$share of the visitors; the rest are left out.",
    share=SHARE,
)
CENSORED_COUNTS = NoteType(
    "safegraph.censored_counts",
    "$share of the $counts counts of visitors are 4, which is published for anything from 2 to 4. They are "
    "taken as they stand.",
    share=SHARE,
    counts=COUNT,
)
PERIODS_OVERLAP = NoteType(
    "safegraph.periods_overlap",
    "The periods overlap, so some visits count twice.",
    advice="Load weeks or months, not both.",
)
UNKNOWN_RESIDENTS = NoteType(
    "safegraph.unknown_residents",
    "$groups of unknown population: $residents residents each.",
    advice=f"Give their headcount with {option('people')}.",
    groups=_BLOCK_GROUPS,
    residents=COUNT,
)
PANEL_SUMMARY = NoteType(
    "safegraph.panel_summary",
    "The panel is scaled by block group: its phones in $file stand for all of its residents.",
    file=TEXT,
)
PANEL_SHARE = NoteType(
    "safegraph.panel_share",
    "The panel is taken to hold the phones of $share of the residents of $groups, so their visits are scaled "
    f"by $factor ({option('panel_share')}, or put home_panel_summary.csv in the folder).",
    share=Value(float, lambda share: f"{share * 100:g}%", identifying=False),
    groups=_BLOCK_GROUPS,
    factor=number(".4g"),
)
ALREADY_SCALED = NoteType(
    "safegraph.already_scaled",
    "The counts of Patterns Plus are estimates for the whole population, so they are not scaled again.",
)
NO_CATEGORY = NoteType(
    "safegraph.no_category",
    "$unknown of the $places places in the patterns have no category, so a hospital among them is not "
    "protected.",
    advice=f"Put their places file (core_poi) in the folder, or give it with {option('facilities')}.",
    unknown=COUNT,
    places=COUNT,
)
DAYS_TOO_LONG = NoteType(
    "safegraph.days_too_long",
    "The visits of $groups came to more than 24 hours a day for each resident, and are scaled down to that.",
    advice=f"Check the population and {option('panel_share')}.",
    groups=_BLOCK_GROUPS,
)

# Google Timeline.
ONE_TIMELINE = NoteType(
    "timeline.one_person",
    "The folder holds the Google Timeline of only one person.",
    advice="Put each person's export in one folder, as ann.json, bob.json and so on, or in a subfolder for "
    "each person, and load that folder.",
)
EMPTY_TIMELINES = NoteType(
    "timeline.empty", "People whose Google Timeline has no visits, left out: $people.", people=FIRST_FEW
)
SHORT_TIMELINES = NoteType(
    "timeline.short",
    "Some Timelines cover less than half of the period that is averaged, so those people's hours a day are "
    "understated.",
    advice=f"Choose days that all cover with {option('from_date')} and {option('to_date')}: $people.",
    people=FIRST_FEW,
)

# Contacts between people.
SHARE_OF_DAYS = NoteType(
    "contact_log.share_of_days",
    f"A pair's probability is the share of the $days$basis ({option('days')}) on which it met, however "
    "briefly.",
    days=count_of("day"),
    basis=Choice(given="", observed=" with any contact"),
)
SECONDS = NoteType(
    "contact_log.seconds", f"$column counts seconds from a midnight ({option('time_unit')}).", column=QUOTED
)
SEVERAL_GROUPS = NoteType(
    "contact_log.several_groups",
    "$file gives more than one group for $people. The first counts.",
    file=TEXT,
    people=FIRST_FEW,
)
NO_PROBABILITIES = NoteType(
    "contact_table.no_probabilities",
    "$file has no probabilities.",
    advice=f"If they are in $columns, pass {option('columns', {'probability': 'NAME'})}.",
    file=TEXT,
    columns=TEXT,
)
EMPTY_MEASURES = NoteType(
    "contact_table.empty_measures", "Measures with no members do nothing: $measures.", measures=FIRST_FEW
)
LONE_MEMBERS = NoteType(
    "contact_table.lone_members",
    "Members with no contacts, kept as people on their own: $people.",
    people=FIRST_FEW,
)
MEASURE_PROPERTIES = NoteType(
    "contact_table.measure_properties",
    "$columns of $file: kept as a mere property.",
    advice=f"If that is the cost or the factor, pass {option('columns', {'cost': 'NAME'})} or "
    f"{option('columns', {'factor': 'NAME'})}.",
    columns=TEXT,
    file=TEXT,
)
