"""The allow-list: every assumption, warning and finding of graphopt's own that a report may print.

In these, ``#`` is a number, ``<a|b>`` is a choice of words, and ``*`` is text from the data, which is not
printed. A new sentence elsewhere in graphopt needs an entry here, or reports count it and leave it out.
"""

from graphopt.model import co_presence

_LENGTH = "# <day|days|hour|hours|minute|minutes|second|seconds>"
_DAYS, _FACILITIES, _BLOCK_GROUPS = "# <day|days>", "# <facility|facilities>", "# block <group|groups>"
_SPAN = "a span of # hours, rounded up"
_COLUMN = "<infection_probability|isolation_cost|closure_cost|protected|vulnerability|headcount|transmission>"

_PEOPLE, _CASES, _ROWS, _TRIPS = "# <person|people>", "# <case|cases>", "# <row|rows>", "# <trip|trips>"
_RANGE, _ESTIMATE, _DATE = "#<| to #>", "#<| (# to #)>", "<#-#-#|day #>"
_GROWTH = "<stay level|double every # days|halve every # days|double every day|halve every day>"
_COUNTED = "<infections|admissions|deaths|cases at the peak>"
_RIVAL = "<the plan for one day's risk|closing the largest places first>"
_POLICY = "<No action|no action|Paper|paper|Largest first|largest first>"

_DEFAULTS = (
    "it is #.",
    "everyone is infected with probability #<|, as given> (--prevalence).",
    "the person may be isolated.",
    "isolating a person costs #: that of closing every facility ÷ the population.",
    "isolating a person costs #, the mean of the others.",
    "costs are person-hours lost a day. Isolating a person costs 24.",
    "closing a facility costs the hours that its visitors spend there in a day.",
    "closing a facility costs each visitor's isolation cost × their share of the day there.",
    "no category marks a home or a hospital, so any facility may be closed.",
    "protected from closure: # <residence|residences|hospital|hospitals>, and nothing else.",
    "protected from closure: # <residence|residences> and # <hospital|hospitals>, and nothing else.",
    "protected from closure: <|# residence and |# residences and ><|# hospital and |# hospitals and ># "
    "<place|places> that people only pass through, and nothing else.",
)
_OF_THE_DATA = (
    *(default[0].upper() + default[1:] for default in _DEFAULTS),
    *(f"Where {_COLUMN} is empty (# <row|rows>): {default}" for default in _DEFAULTS),
    "With equal probabilities and default costs nobody is a known case, so plans come close to "
    '"close the largest".',
    "The town and its people are invented. Riverside has an outbreak.",
    # The model.
    "# of the risk is people infecting themselves. --no-self-exposure leaves that out, as --model realistic "
    "does.",
    "# of the risk removed comes from taking isolated people out of their own homes. --isolate-at-home keeps "
    "them there, as --model realistic does.",
    "The largest <facility has|# facilities have> # of all hours but # of the risk, because risk grows with "
    "size without end. --mixing damps that, as --model realistic does.",
    # Tables and files.
    "Times of one person at one facility are added up (# <repeat|repeats>).",
    "Ids in * that match nothing, <kept with no visits|left out>: *.",
    "Not in *, but kept for their <visits|contacts>: *.",
    "In *, nothing has the *. The data has: *.",
    "Column * is kept as a mere property. If it is the *, pass --column *.",
    "The same * occurs under more than one *, and counts as one facility. If they are different places, pass "
    "--column *.",
    "The ids * differ only in letter case or spelling, and count as two *. If they are one, write them "
    "alike.",
    "# bad <row|rows> left out: see *.",
    "* has no effect on this data.",
    "* has a header but no rows, so it adds nothing.",
    "* looks like visits, but is not read: *.",
    # Logs.
    f"Times are averaged over {_DAYS}<|: as given|: the log has no dates|: {_SPAN}> (--days).",
    f"Times are averaged over {_DAYS}: #-#-# to #-#-#<|, {_SPAN}> (--days).",
    "No stay starts on # days in a row, of the # that the log spans. If a date is wrong, correct it or "
    "select with --from and --to; otherwise consider --days.",
    "Where a person's stays overlap, the shared time is split evenly (# stays).",
    f"A facility that is visited for several purposes takes the category with most hours ({_FACILITIES}).",
    "The log has times of day and no dates, so all of it is one day (--days).",
    "The log has no clock times, so all rows are added up, equal ones too.",
    "The log has dates but no clock times: stays start and end at 00:00.",
    "Nothing says on which day a stay falls, so all rows are added up.",
    f"A stay lasts until that person's next record, and at most {_LENGTH} (--stay).",
    f"Records have no clock times: each lasts {_LENGTH} (--stay).",
    "An entry whose next record is an exit within a day lasts until then.",
    "People only pass through a place if 3 in 4 of its visits go on to another within 5 minutes. To overrule "
    "that, give protected or pass_through with --facilities.",
    # Co-presence and samples. The two sentences that are written out are in data from earlier releases.
    *co_presence.SENTENCES.values(),
    co_presence.STILL_FOLDED,
    "Transmission is multiplied by the observed overlap of different people ÷ the overlap that a day's "
    f"average implies. It is 0 at the {_FACILITIES} where nobody meets (--co-presence).",
    "A day's average misstates who meets: outside residences people overlap # times as much as it implies, "
    "and at # of the venues with several visitors no two ever meet. --co-presence corrects for this.",
    "The data is a sample of # of households, so transmission outside residences is multiplied by #. Risks "
    "and costs remain those of the sample (--sample-share).",
    "# of the # visited venues have one visitor. If the data is a sample of a population, their risk is "
    "understated against that of homes: set --sample-share.",
    # Synthetic populations and travel models.
    "The population has no times. People spend # hours a day at their workplace, # at their school, and "
    "<#|the rest of the day> at home or in their group quarters (--hours).",
    "A stay lasts from a trip's departure until that person's next, or until the day ends, so it includes "
    "the travel. The day begins at home. A joint tour counts only for the person it is listed under.",
    "A zone is not a building. Each facility here is all that serves one purpose in one zone, such as all "
    "its homes, so people who never meet count as mixing. Read a plan as a ranking of zones.",
    f"A period lasts {_LENGTH} (--time-unit).",
    "An activity with no start begins at 00:00, one with no end lasts until #:00, and what comes later is "
    "cut off.",
    "Activities with no facility are placed by their <link|coordinates>, and all that share it count as one "
    "facility (# <place|places>).",
    # Foot traffic.
    "Each home block group is one protected person, with its residents as its headcount.",
    "A visitor spends the place's visits per visitor × its median dwell there. The block groups account for "
    "# of the visitors; the rest are left out.",
    "# of the # counts of visitors are 4, which is published for anything from 2 to 4. They are taken as "
    "they stand.",
    "The periods overlap, so some visits count twice. Load weeks or months, not both.",
    f"{_BLOCK_GROUPS} of unknown population: # residents each. Give their headcount with --people.",
    "The panel is scaled by block group: its phones in * stand for all of its residents.",
    f"The panel is taken to hold the phones of # of the residents of {_BLOCK_GROUPS}, so their visits are "
    "scaled by # (--panel-share, or put home_panel_summary.csv in the folder).",
    "# of the # places in the patterns have no category, so a hospital among them is not protected. Put "
    "their places file (core_poi) in the folder, or give it with --facilities.",
    f"The visits of {_BLOCK_GROUPS} came to more than 24 hours a day for each resident, and are scaled down "
    "to that. Check the population and --panel-share.",
    "The counts of Patterns Plus are estimates for the whole population, so they are not scaled again.",
    # Other sources.
    f"For {_TRIPS}, the origin is not where that person's previous trip ended. Trips may be missing, or in "
    "the wrong order for lack of tour_id, outbound and trip_num.",
    "A trip that is written to depart before the previous trip of its tour departs with that trip "
    f"({_TRIPS}).",
    "People whose Google Timeline has no visits, left out: *.",
    "Some Timelines cover less than half of the period that is averaged, so those people's hours a day are "
    "understated. Choose days that all cover with --from and --to: *.",
    "* is not UTF-8, and is read as Windows-1252 (--encoding).",
    "In *, a cell that is merged over several rows counts for each of them: *.",
    "--skip-bad-rows left out # of the rows (# of #). So many bad rows suggest that the file is misread, and "
    "a plan may be wrong. Correct those rows and load again.",
    "--skip-bad-rows left out every row of # *, so no time is counted there: *. Correct those rows and load "
    "again.",
)
# A sentence that is tallied ends with the number of rows to which it applies.
_TALLIED = (
    f"An entry with no exit lasts {_LENGTH} (--stay).",
    f"A stay with no end lasts {_LENGTH} (--stay).",
    "An exit with no entry before it adds no time.",
    "A record at the way out ends the person's day, if they have no other for 6 hours.",
    "Records of one person with the same time happened in the order of the file, so the last starts the "
    "stay.",
    "* says neither granted nor denied, and counts as granted. Remove such rows if the person was not there.",
    "* is not a known direction, so it starts a stay even if it is an exit. Name the values with --in-codes "
    "and --out-codes.",
    "* is read as the next morning. If it is in the afternoon, write it with pm or on a 24-hour clock.",
    "*. It is read as *, which may be an hour out. Write such times with their offset from UTC, such as "
    "+01:00.",
)
_OF_THE_LOGS = (
    *(f"{sentence}<| This concerns {_ROWS}.>" for sentence in _TALLIED),
    "Each row is a meeting on each of its weekdays, in <one week.|every week between its dates. Holidays are "
    "not known.>",
    "Where a facility's coordinates differ from row to row, its first are kept.",
    "Column * has exits and no entries, so each row starts a stay. If some values are entries, name them "
    "with --in-codes.",
    "Column * seems to name readers for the way in and the way out, and an exit starts a stay as an entry "
    "does. If so, pass *.",
    "Column * is read as *, because of what it holds. Pass * to confirm that, or * if it is something else.",
    "Column * is not used, so *. If it gives *, pass *. If not, * ends this warning.",
    "The id * looks like a placeholder, but all its rows count as one *.",
    "The id * is a long number that a spreadsheet has rounded, so different ids may have become one "
    "<person|facility> (# such). Export the file again with its ids as text.",
    "The id * is in # places at once. If several people share it, name a column that tells them apart with "
    "--column person=NAME.",
    "The same * names places that are far apart, and they count as one facility: *.",
    "# of # stays (#) repeat or overlap another stay of the same person, and that time counts once. If they "
    "are on different days or of different people, name the column that shows it with --column date=NAME or "
    "--column person=NAME.",
    "Every person's places are numbered from the same first number without a gap, as if they were clustered "
    "for each person separately. Places with the same number count as one facility. If they are different "
    "places, cluster all people's stays together.",
    "--prevalence has no effect: everybody has an infection probability already.",
    # Updates.
    "Added with no visits, and with defaults for what * does not give: *.",
    "The old visits were corrected for who really meets, and the new ones have no clock times to correct "
    "them by.",
    "No id in * matches a person, so it changes nothing.",
    f"The {_COLUMN} is still a default in person-hours a day. If the new costs are in another unit, give "
    "that column too.",
)
_OF_THE_CASES = (
    "A case is current for # days from its onset or test, and then past and immune (--cases).",
    f"A case with no date is current ({_CASES}).",
    "Everyone else is infected with probability #<|, as given|, as if one infection went unreported for each "
    "current case, up to 1%> (--prevalence).",
    "Day 0 is #-#-#, the date of the latest case (--as-of).",
    f"Left out: {_CASES} dated after day 0 (--as-of).",
    f"Not counted as cases: {_ROWS} of the line list whose result is pending or inconclusive, or that list a "
    "mere contact.",
    "Still counted as current: # earlier <case|cases> that this list does not name, and that no date shows "
    "to be over. To end one, list it with its date, or with the status recovered.",
    "The latest case comes # days after the one before it, which makes all the earlier ones past. If its "
    "date is wrong, correct it or pass --as-of.",
    "Left out of the line list: # unknown <id|ids>, which no person has: *.",
    f"Left out of the line list: {_ROWS} with no id.",
    "The people's column * is kept as *, because known cases need that name and it holds something else.",
    "No known case is current on day 0. Check the line list's dates, and --as-of.",
    "* makes nobody a case, because --people only adds the values in its columns. If it lists known cases, "
    "give it to --cases.",
)
_OF_THE_DISEASE = (
    f"β is held at {_RANGE}, which is <as given|the plan's own>. Here that gives an R0 of {_RANGE}.",
    f"β was fitted to give <an R0 of {_RANGE}<| (the default)><| without people's own immunity>|<that "
    f"growth|a doubling time of {_RANGE} days> early in an outbreak, which means an R0 of {_RANGE}>. Scaling "
    "every facility's transmission therefore changes no count, as β is fitted again. To hold it, give --beta "
    "#<|..#>.",
    "People meet too few others for an R0 of #. A case infects #, which is nearly all whom they meet.",
    "The chances of admission and death by age, and the stay in hospital, are those of covid19.",
    f"The immunity of {_PEOPLE} is their own, and sets their susceptibility.",
    f"For {_PEOPLE} with no <admission|death>_probability, it is the mean of the others: *.",
    f"For {_PEOPLE} with no age, the disease's figures are the mean over the others.",
    "The data has no ages, so all ages are taken to be equally susceptible.",
    "Where an age is a band, it takes the mean of the disease's figures over its years. An open band such as "
    "65+ is taken to end at #.",
    "The people's column * has # <cell|cells> that cannot be used, such as *. Such cells count as empty. *.",
    # A growth that is estimated from counts of cases.
    f"From {_DATE} to {_DATE}, new cases {_GROWTH}. At the low end of the 95% interval they {_GROWTH}, and "
    f"at the high end they {_GROWTH}.",
    f"At the fast end of the estimate's interval, cases {_GROWTH}. This population cannot reach that, so the "
    "range ends at the estimate itself.",
    "The counts are taken to be complete, and to show the spread with no further action.",
    "The counts of cases <are falling|do not show whether cases are rising or falling>, so the outbreak may "
    "fade with no action. If measures already hold it down, or the latest counts are incomplete, give --r0 "
    "or --doubling-days instead.",
    "The counts of cases rise too smoothly to be new cases, and were read as running totals. If they are "
    'new, head their column "new cases".',
    "The counts of cases never fall, and were read as new cases. If they are running totals, head "
    'their column "cumulative cases".',
    "The counts are running totals, so their differences are the new cases.",
    "Counts that share a date were added up.",
    "Each count is of the new cases in # days.",
    "Dates that have no count are taken as unknown, and not as days without a case.",
)
_OF_THE_PLAN = (
    "These interventions have no target in this data, and are left out: *.",
    "One day's risk cannot see the column <severity|detects|delay_days>, which only an outbreak objective "
    "counts. It is set for: *.",
    "The search was cut short before it <could tell what the rules cost|had a plan that meets the "
    "requirement in new runs>.",
    "A gap of # could not be proved for a problem of this size with these rules and measures.",
    "The plan was made without *, so it applies that to no target.",
    "Today's data lacks the targets of # <measure|measures> of the earlier plan.",
    "* is left out for # <target|targets> of the earlier plan, to which the table does not offer it today.",
    "* is one decision for each *, so it also goes to # more <person|people|facility|facilities>.",
    "This plan breaks a rule that the optimiser's plan obeys: it <has # <measure|measures> on what is "
    "protected or ruled out today|treats the facilities of # <group|groups> differently|takes more hours "
    "from a group than the limit allows|changes # <facility|facilities>, and the limit is #|gives an "
    "intervention to <more targets than its limit|only a part of a group>>.",
    # Findings.
    "No run had a first case, so there is no outbreak to avert. Load known cases, or a higher prevalence.",
    "The plan leaves # of the budget unspent. The search found nothing more that this would buy whose gain "
    "is not lost in noise.",
    f"The plan leads to {_ESTIMATE} more {_COUNTED} than no action.",
    f"The plan's gain is within noise: it averts {_ESTIMATE} {_COUNTED}, which may be none.",
    f"A rule of thumb wins: {_RIVAL} gives {_ESTIMATE} fewer {_COUNTED} than this plan.",
    f"This plan's advantage over {_RIVAL} is within noise, so either would do.",
    f"At a <lower|higher> R0 of # a rule of thumb wins: {_RIVAL} gives {_ESTIMATE} fewer {_COUNTED} than "
    "this plan. If the true R0 may be that <low|high>, plan for it, or for a range that includes it.",
    "The plan mostly delays infections. When its measures end on day # there have been about # fewer, but "
    "the outbreak then resumes, and <about #|hardly any> of them stay averted. That can be worth it if the "
    "time is used, for instance to vaccinate.",
)
_OF_A_SIMULATION = (
    "The data has changed since this plan was made. Every figure here is of today's data, under those of the "
    "plan's measures whose targets are still in it.",
    "No run had a first case. They are drawn from infection_probability: see load --prevalence.",
    "To reach this R0, a case must infect most of their household. If that is too many for the disease, "
    "lower --r0. The data may also lack meetings, as a sample does.",
    f"The epidemic is not over after {_DAYS}, so a delay counts as infections avoided. Raise --days to see "
    "its end.",
    f'"{_POLICY}" gives # fewer infections than this plan<|, though it leaves more risk>. Risk counts one '
    "day's exposure, and not what follows from it.<| Try optimise --no-isolation.>",
    f'In this scenario "{_POLICY}" does better than the plan on its own objective, '
    "<infections|admissions|deaths|peak>, by #. A plan is best for the scenario and the data for which it "
    "was made: optimise again with these options.",
)

SENTENCES = (*_OF_THE_DATA, *_OF_THE_LOGS, *_OF_THE_CASES, *_OF_THE_DISEASE, *_OF_THE_PLAN, *_OF_A_SIMULATION)
