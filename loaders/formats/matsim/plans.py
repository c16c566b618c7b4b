"""A MATSim population, in which each person has attributes and plans of alternating activities and legs."""

from dataclasses import dataclass

from graphopt.loaders.files.sources import Source
from graphopt.loaders.formats.matsim.activities import NO_END, Attributes, is_transfer
from graphopt.loaders.formats.matsim.attributes import NodeReader
from graphopt.model.schema import PEOPLE

_LEG_TIMES = ("dep_time", "trav_time", "arr_time")


@dataclass
class _PlanElement:
    """An activity, or a leg if ``activity`` is None. Times are in seconds, or None if they are not given."""

    activity: Attributes | None
    start: float | None
    end: float | None
    length: float | None
    line: int


class PlansReader(NodeReader):
    """Collects people's attributes, and the stays of each one's selected plan, or else of their first."""

    def __init__(self, source: Source, placed_by: str | None = None) -> None:
        super().__init__(source, PEOPLE, placed_by)
        self._plan: list[_PlanElement] = []
        self._plans = 0
        self._is_wanted = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name in ("activity", "act") and self._is_wanted:
            length = self.seconds(attributes, "max_dur" if "max_dur" in attributes else "dur")
            start, end = self.seconds(attributes, "start_time"), self.seconds(attributes, "end_time")
            self._plan.append(_PlanElement(attributes, start, end, length, self.line))
        elif name == "leg" and self._is_wanted:
            start, length, end = (self.seconds(attributes, key) for key in _LEG_TIMES)
            self._plan.append(_PlanElement(None, start, end, length, self.line))
        elif name == "route" and self._is_wanted and self.path[-2] == "leg":
            if (length := self.seconds(attributes, "trav_time")) is not None:
                self._plan[-1].length = length  # MATSim prefers the route's time to the leg's own.
        elif name == "plan":
            self._plans += 1
            self._is_wanted = self._plans == 1 or attributes.get("selected") in ("yes", "true")
            if self._is_wanted:
                self._plan = []
        elif name == "person":
            self._plan, self._plans = [], 0
        super().start(name, attributes)

    def end(self, name: str) -> None:
        super().end(name)
        if name == "person":
            if self._plans > 1:
                self.skipped["plans that are not selected"] += self._plans - 1
            self._follow_plan()
            self._is_wanted = False

    def _follow_plan(self) -> None:
        """Record the activities of the current person's plan as stays.

        An activity's times are taken as they are written. One with no start begins when the leg before it
        arrives. One with no end lasts for its duration, or else until the next start that is given. As in
        MATSim, a leg departs when the activity before it ends, whatever its ``dep_time`` says.
        """
        now = 0.0
        for at, step in enumerate(self._plan):
            if step.activity is None:
                now = max(now, step.end or 0) if step.length is None else now + step.length
                continue
            start = now if step.start is None else step.start
            kind = step.activity.get("type", "")
            is_last = at + 1 == len(self._plan)
            if step.end is not None:
                end = step.end
            elif is_transfer(kind) or (step.length is not None and not is_last):
                end = start + (step.length or 0)
            else:
                later = self._plan[at + 1 : at + 3]
                end = next((other.start for other in later if other.start is not None), NO_END)
            self.add_stay(self.node, step.activity, kind, start, end, step.line)
            now = max(start, end)
