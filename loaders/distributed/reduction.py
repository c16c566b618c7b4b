"""From the pieces of a log to its visits. This mirrors ``stays.averaging.averaged``, stage by stage.

1. Each piece is parsed into records, with the formats of the whole log.
2. The records are partitioned by person, and become stays.
3. The client chooses the period from the partitions' time ranges.
4. Each partition sums its stays within that period, and the client joins the sums.
5. The stays at facilities with several visitors are partitioned by facility, to measure co-presence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from distributed import Client

from graphopt.loaders import node_attributes
from graphopt.loaders.cells import text
from graphopt.loaders.context import LoadContext
from graphopt.loaders.distributed.notes import PieceContext, merge_notes
from graphopt.loaders.distributed.shuffle import from_frame, shuffle, to_frame
from graphopt.loaders.distributed.survey import Piece, SurveyedLog
from graphopt.loaders.distributed.tasks import Call, Task, gather, map_settled, submit
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.inference import Formats
from graphopt.loaders.options import LoadOptions
from graphopt.loaders.roles import Roles
from graphopt.loaders.stays import averaging, co_presence, period
from graphopt.loaders.stays.log import Records, Stays
from graphopt.loaders.stays.period import Period, TimeRange
from graphopt.loaders.stays.sorting import Ints
from graphopt.loaders.stays.stay_log import LogFormat
from graphopt.loaders.stays.totals import Totals, sum_stays
from graphopt.model.assembly import RawPopulation
from graphopt.model.origin import Origin

_ID_ROLES = ("person", "facility")
_MERGE_FAN_IN = 8

# For each role, the ids in a partition and the first piece in which each occurs.
_FirstPieces = dict[str, tuple[pa.Array, npt.NDArray[np.int32]]]


@dataclass(frozen=True)
class _TimeKind:
    """What kind of times the records of a log have. It is the same for all pieces."""

    has_clock: bool
    clock_only: bool
    calendar: bool
    newest_first: bool


@dataclass(frozen=True)
class _Stages:
    """The functions that workers apply. Each depends only on these fields and on its arguments."""

    log_format: LogFormat
    roles: Roles
    options: LoadOptions

    def read(
        self, piece: Piece, formats: Formats, sample: Sheet, context: PieceContext
    ) -> tuple[Sheet, Records]:
        sheet = piece.sheet(sample, formats)
        self._begin_ids(sheet)
        return sheet, self.log_format.read_records(sheet, self.roles, context)

    def parse(
        self, number: int, piece: Piece, formats: Formats, sample: Sheet
    ) -> tuple[tuple[PieceContext, _TimeKind], pd.DataFrame, Sheet]:
        context = PieceContext(self.options)
        sheet, records = self.read(piece, formats, sample, context)
        kind = _TimeKind(records.has_clock, records.clock_only, records.stays.calendar, records.newest_first)
        numbers = np.full(len(records.stays), number, dtype=np.int32)
        positions = np.arange(len(numbers), dtype=np.int32) if self.log_format.needs_order else None
        frame = to_frame(
            records.stays, "person", movement=records.movements, piece=numbers, position=positions
        )
        return (context, kind), frame, node_attributes.defining_rows(sheet, self.roles, context, records.rows)

    def merge_attributes(self, *sheets: Sheet) -> Sheet:
        sheet = Sheet.joined(sheets)
        self._begin_ids(sheet)
        return node_attributes.defining_rows(sheet, self.roles, LoadContext(self.options))

    def make_stays(
        self, kind: _TimeKind, formats: Formats, frame: pd.DataFrame
    ) -> tuple[tuple[PieceContext, TimeRange | None, _FirstPieces], Stays]:
        context = PieceContext(self.options, stay_formats=formats)
        if self.log_format.needs_order:
            frame = frame.sort_values(["piece", "position"])
        rows = from_frame(frame, calendar=kind.calendar)
        movements = frame["movement"].to_numpy(np.int8) if "movement" in frame else None
        records = Records(rows, None, kind.has_clock, kind.clock_only, movements, kind.newest_first)
        stays = self.log_format.as_stays(records, context)
        stays = period.prepare(stays, context)
        return (context, TimeRange.of(stays, self.options), _first_pieces(rows, frame)), stays

    def add_up(
        self, chosen: Period, formats: Formats, stays: Stays
    ) -> tuple[tuple[PieceContext, Totals], tuple[Stays, Ints]]:
        context = PieceContext(self.options, stay_formats=formats)
        totals, stays, time = sum_stays(stays, chosen, context)
        return (context, totals), (replace(stays, category=None, offset=None), time)

    def _begin_ids(self, sheet: Sheet) -> None:
        text.begin_labels(sheet, [*self.roles["person"], *self.roles["facility"]], sort=False)


def reduce_log(
    client: Client, log: SurveyedLog, log_format: LogFormat, roles: Roles, context: LoadContext
) -> tuple[Sheet, RawPopulation]:
    """Return the rows that define the attributes of people and facilities, and the log's visits."""
    stages = _Stages(log_format, roles, context.options)
    name, rows = log.sample.name, sum(piece.rows for piece in log.pieces)

    # As a task, the sample is sent once, and Dask can restore it if a worker is lost.
    sample = submit(client, partial(replace, log.sample))
    calls: list[Call] = [(partial(stages.parse, at, piece), sample) for at, piece in enumerate(log.pieces)]
    formats, (reports, frames, sheets) = _run_stage(client, calls, 3, "Reading the stays")
    contexts, kinds = zip(*client.gather(reports), strict=True)
    merge_notes(contexts, rows, context)
    attributes = replace(_merge_attributes(client, sheets, stages), formats=formats)

    calls = [(partial(stages.make_stays, kinds[0]), frame) for frame in shuffle(client, frames, rows)]
    del frames, sheets  # Dask frees a result once no task refers to it.
    _, (reports, stays) = _run_stage(client, calls, 2, "Grouping the stays by person")
    contexts, ranges, first_pieces = zip(*client.gather(reports), strict=True)
    merge_notes(contexts, rows, context)
    chosen = period.choose(TimeRange.union(ranges), name, context)

    calls = [(partial(stages.add_up, chosen), partition) for partition in stays]
    _, (reports, credited) = _run_stage(client, calls, 2, "Averaging the stays")
    del calls, stays
    contexts, sums = zip(*client.gather(reports), strict=True)
    merge_notes(contexts, rows, context)
    totals = Totals.joined(sums)
    del sums

    find = partial(_first_mention, log, stages, formats, first_pieces)
    population = averaging.daily_visits(totals, name, find, context)
    if (facilities := co_presence.facilities_to_measure(totals, context)) is not None:
        context.overlap = _measure_co_presence(client, credited, totals, facilities)
    return attributes, population


def _run_stage(
    client: Client, calls: Sequence[Call], outputs: int, label: str
) -> tuple[Formats, list[list[Task]]]:
    """Run a stage on all pieces, and return the settled formats and the tasks of each of its outputs."""
    [mapped] = map_settled(client, [calls], label)
    return mapped.formats, mapped.outputs(client, outputs)


def _merge_attributes(client: Client, sheets: list[Task], stages: _Stages) -> Sheet:
    """Merge the pieces' defining rows in a tree. Most pieces name most people, so each level shrinks them."""
    while len(sheets) > 1:
        groups = (sheets[start : start + _MERGE_FAN_IN] for start in range(0, len(sheets), _MERGE_FAN_IN))
        sheets = [submit(client, stages.merge_attributes, *group) for group in groups]
    sheet: Sheet = gather(client, sheets, "Listing people and facilities")[0]
    return sheet


def _first_pieces(rows: Stays, frame: pd.DataFrame) -> _FirstPieces:
    found = {}
    for role, ids in zip(_ID_ROLES, (rows.person, rows.facility), strict=True):
        first = np.full(len(ids.names), np.iinfo(np.int32).max, dtype=np.int32)
        np.minimum.at(first, ids.codes, frame["piece"].to_numpy(np.int32))
        found[role] = (ids.names, first)
    return found


def _first_mention(
    log: SurveyedLog,
    stages: _Stages,
    formats: Formats,
    partitions: Sequence[_FirstPieces],
    role: str,
    name: str,
) -> tuple[Origin, int]:
    """Find the first row that has an id. Only messages need this, so the client rereads one piece."""
    number = min(
        int(first[index])
        for names, first in (partition[role] for partition in partitions)
        if (index := pc.index(names, name).as_py()) >= 0
    )
    context = PieceContext(stages.options)
    sheet, records = stages.read(log.pieces[number], Formats(formats.values()), log.sample, context)
    origin = records.origin(sheet.origin({role: stages.roles[role][0]}))
    return averaging.first_mention(records.stays, {role: origin}, role, name)


def _measure_co_presence(
    client: Client, credited: list[Task], totals: Totals, facilities: pa.Array
) -> pd.DataFrame:
    sums = totals.by_person
    rows = int(sums.stays[sums.facility.where(pc.is_in(sums.facility.names, facilities))].sum())
    chosen = submit(client, partial(pa.array, facilities))
    frames = shuffle(client, [submit(client, _stays_at, partition, chosen) for partition in credited], rows)
    tasks = [submit(client, _measure_partition, frame, totals.period.days, chosen) for frame in frames]
    overlaps: list[pd.DataFrame] = gather(client, tasks, "Measuring who meets")
    return pd.concat(overlaps).sort_index()


def _stays_at(credited: tuple[Stays, Ints], facilities: pa.Array) -> pd.DataFrame:
    stays, time = credited
    rows = stays.facility.where(pc.is_in(stays.facility.names, facilities))
    stays = stays.take(rows)
    return to_frame(replace(stays, facility=stays.facility.pruned()), "facility", time=time[rows])


def _measure_partition(frame: pd.DataFrame, days: int, facilities: pa.Array) -> pd.DataFrame:
    stays = from_frame(frame)
    # Floating-point sums depend on their order, so the ids are sorted as they are in one process.
    stays = replace(stays, person=stays.person.sorted(), facility=stays.facility.sorted())
    return co_presence.measure(stays, frame["time"].to_numpy(np.int64), days, facilities)
