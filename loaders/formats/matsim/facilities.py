"""A scenario's facilities, with their coordinates and the activities that they offer."""

from graphopt.loaders.files.sources import Source
from graphopt.loaders.formats.matsim.activities import Activities, Attributes, category
from graphopt.loaders.formats.matsim.listed import Listed


class Facilities(Activities):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.listed = Listed()
        self.offered: dict[str, str] = {}  # The first type of activity at each.
        self._facility = ""
        self._attribute: str | None = None

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "facility":
            self._facility = self.required(attributes, "id")
            self.listed.add(self._facility, self.line, attributes)
        elif name == "activity":
            self.offered.setdefault(self._facility, category(self.required(attributes, "type")))
        elif name == "attribute" and self.path[-3:-2] == ["facility"]:
            self._attribute = self.required(attributes, "name")
            self.collect_text()

    def end(self, name: str) -> None:
        if self._attribute is not None:
            self.listed.set(self._attribute, self.collected_text())
            self._attribute = None
