"""The tables and sentences of a preview of a load."""

from collections.abc import Iterator, Mapping
from typing import Any

from graphopt.loaders.preview import Preview
from graphopt.presentation.table import TextTable
from graphopt.runtime.wording import counted, listed, mean_count, percent

_BAR_WIDTH = 24
_PROPERTIES_SHOWN = 4


def parts(preview: Preview) -> Iterator[tuple[str, TextTable]]:
    """Yield each table of a preview with its heading, in the order in which they are shown."""
    for table in preview.tables:
        yield f"Columns of {table['name']}", _columns(table["columns"])
    for person in preview.sample_people:
        hours = _hours(person["hours_per_day"])
        yield f"Person {person['id']}, who has {person['chosen_for']}: {hours} a day", _days(person)
    if spread := {name: [_hours(hours)] for name, hours in (preview.hours_per_person or {}).items()}:
        yield "Hours a person a day", TextTable.from_columns({}, spread)
    if preview.busiest_places:
        yield "Busiest places", _places(preview.busiest_places)
    if preview.hours_by_weekday:
        yield "Hours by weekday", _weekdays(preview.hours_by_weekday)


def _columns(columns: list[dict[str, Any]]) -> TextTable:
    """Return a row for each column. Those that merely become properties share one, if they are many."""
    properties = [each["name"] for each in columns if each["role"] == "property"]
    pooled = properties if len(properties) > _PROPERTIES_SHOWN else []
    rows = [
        (each["name"], each["role"] or "", " | ".join(each["samples"]))
        for each in columns
        if each["name"] not in pooled
    ]
    if pooled:
        rows.append((f"{len(pooled):,} more", "property", f"(their names: {listed(pooled)})"))
    return TextTable(("column", "role", "first values"), rows)


def _days(person: Mapping[str, Any]) -> TextTable:
    rows = []
    for day in person["days"]:
        for number, stay in enumerate(day["stays"]):
            label = "" if number else day["day"]
            rows.append(
                (label, stay["start"] or "", stay["end"] or "", stay["facility"], _hours(stay["hours"]))
            )
        if day["more"]:
            rest = day["hours"] - sum(stay["hours"] for stay in day["stays"])
            rows.append(("", "", "", f"and {counted(day['more'], 'more stay')}", _hours(rest)))
    if any(row[1] for row in rows):
        return TextTable(("day", "from", "to", "facility", "hours"), rows, ("hours",))
    return TextTable(("day", "facility", "hours"), [(row[0], *row[3:]) for row in rows], ("hours",))


def _places(places: list[dict[str, Any]]) -> TextTable:
    labels = [key for key in ("id", "name", "category") if any(place[key] for place in places)]
    return TextTable.from_columns(
        {key: [place[key] or "" for place in places] for key in labels},
        {
            "visitors": [mean_count(place["visitors"]) for place in places],
            "hours a day": [_hours(place["hours_per_day"]) for place in places],
            "of all hours": [percent(place["share"]) for place in places],
        },
    )


def _weekdays(weekdays: list[dict[str, Any]]) -> TextTable:
    means = [day["hours"] / max(day["days"], 1) for day in weekdays]
    bars = ["#" * round(_BAR_WIDTH * mean / max(means)) for mean in means]
    rows = [
        (day["weekday"], f"{day['days']:,}", _hours(day["hours"]), _hours(mean), bar)
        for day, mean, bar in zip(weekdays, means, bars, strict=True)
    ]
    numeric = ("days", "hours", "hours a day")
    return TextTable(("weekday", *numeric, ""), rows, numeric)


def _hours(hours: float) -> str:
    return f"{hours:,.2f}".rstrip("0").removesuffix(".") if hours >= 0.01 or not hours else f"{hours:.1g}"
