"""Telling whether a plan's inputs have changed. Stored plans hold this digest, so its recipe is fixed."""

import hashlib

import numpy as np

from graphopt.model.defaults import in_categories
from graphopt.model.schema import FACILITIES, PEOPLE, RESIDENCES
from graphopt.model.tables import Data, positions, sample_shares


def fingerprint(data: Data) -> str:
    """A digest of all that a plan depends on, in tables of standard form."""
    digest = hashlib.sha256()
    for table, frame in ((PEOPLE, data.people), (FACILITIES, data.facilities)):
        digest.update(np.array([len(frame), *frame["id"].str.len()], dtype="<i8").tobytes())
        digest.update("".join(frame["id"].tolist()).encode())
        for column in ("protected", *(measure.name for measure in table.measures)):
            digest.update(frame[column].to_numpy("<f8").tobytes())
        digest.update(positions(data.visits[table.noun], frame).astype("<i4").tobytes())
    digest.update(in_categories(data.facilities, RESIDENCES).tobytes())
    digest.update(sample_shares(data).astype("<f8").tobytes())
    digest.update(data.visits["time"].to_numpy("<f8").tobytes())
    return digest.hexdigest()
