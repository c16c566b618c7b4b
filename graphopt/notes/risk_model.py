"""Warnings that an assumption of the risk model sways the answer, each with its figure and its option."""

from graphopt.notes.fields import SHARE, Value
from graphopt.notes.note import NoteType
from graphopt.runtime.options import option

_AS_REALISTIC = f"as {option('model', 'realistic')} does."

SELF_EXPOSURE = NoteType(
    "model.self_exposure",
    "$share of the risk is people infecting themselves.",
    advice=f"{option('self_exposure', False)} leaves that out, {_AS_REALISTIC}",
    share=SHARE,
)
ISOLATION_AWAY_FROM_HOME = NoteType(
    "model.isolation_away_from_home",
    "$share of the risk removed comes from taking isolated people out of their own homes.",
    advice=f"{option('isolate_at_home', True)} keeps them there, {_AS_REALISTIC}",
    share=SHARE,
)
LARGE_PLACES = NoteType(
    "model.large_places",
    "The largest $facilities $of_hours of all hours but $of_risk of the risk, because risk grows with size "
    "without end.",
    advice=f"{option('mixing')} damps that, {_AS_REALISTIC}",
    facilities=Value(
        int, lambda n: "facility has" if n == 1 else f"{n:,} facilities have", identifying=False
    ),
    of_hours=SHARE,
    of_risk=SHARE,
)
