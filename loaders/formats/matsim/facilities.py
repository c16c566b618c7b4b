"""The facilities of a MATSim scenario, with their coordinates and the activities that they offer."""

from graphopt.loaders.files.sources import Source
from graphopt.loaders.formats.matsim.activities import Attributes, category
from graphopt.loaders.formats.matsim.attributes import NodeReader
from graphopt.model.schema import FACILITIES


class FacilitiesReader(NodeReader):
    """Collects each facility's attributes, and its first type of activity as a possible category."""

    def __init__(self, source: Source) -> None:
        super().__init__(source, FACILITIES)
        self.offered: dict[str, str] = {}  # The first type of activity that each facility offers.

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "activity":
            self.offered.setdefault(self.node, category(self.required(attributes, "type")))
        else:
            super().start(name, attributes)
