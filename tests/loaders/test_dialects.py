"""A file as people save or type it gives the same visits as a clean one."""

import json

import pytest

from graphopt.loaders import limits
from graphopt.loaders.files.contents import opened
from graphopt.loaders.options import LoadOptions
from loading import hours, read_text, refusal, write

CLEAN = "person,place,hours\nZoë,Café,1.5\nbob,gym,2\n"
HOURS = {("Zoë", "Café"): 1.5, ("bob", "gym"): 2}
BODY = CLEAN.partition("\n")[2]

MESSES = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "a sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "a title": "Visits, March 2024\nExported by: Ann\n\n" + CLEAN,
    "a title as wide as the table": "Visits,,\n,,\n" + CLEAN,
    "group names above the header": "Who,Where,\n" + CLEAN,
    "a row of units": "person,place,duration\n,,h\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "stray spaces": CLEAN.replace(",", " , "),
    "spaces before quotes": 'person, place, hours\n"Zoë", "Café", "1.5"\nbob, gym, 2\n',
    "a separator after each row": CLEAN.replace("\n", ",\n"),
    "a separator after the data rows only": "person,place,hours\n" + BODY.replace("\n", ",\n"),
    "a repeated header": CLEAN.replace("bob", "\ufeffperson,place,hours\nbob"),
    "a total": CLEAN + "Total,,3.5\n",
    "a note below": CLEAN + "\nSource: the front desk\n",
    "comments": "# exported\n" + CLEAN.replace("bob", "# second day\nbob"),
    "other names": "User ID,VENUE_NAME,Dwell time (h)\n" + BODY,
    "camel case": "userId,locationId,durationHours\n" + BODY,
    "a DataFrame's index": ",person,place,hours\n0,Zoë,Café,1.5\n1,bob,gym,2\n",
}


@pytest.mark.parametrize("mess", MESSES)
def test_the_same_visits_in_any_dialect(mess):
    assert hours(read_text(MESSES[mess])) == HOURS


@pytest.mark.parametrize(
    "title", ["Hobbies, March 2024\n\n", "Site: North\nExported by: Lee, Ann\nAll staff\n\n"]
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_title_above_a_table_with_one_known_name_and_no_figures(tmp_path, title, separator):
    table = "person,hobby\nann,chess | go | golf\nbob,golf\n".replace(",", separator)
    write(tmp_path, {"a.csv": title + table})
    assert opened(tmp_path / "a.csv", LoadOptions(), "").tables[0].columns == ["person", "hobby"]


def test_a_file_with_no_header():
    assert hours(read_text(BODY.replace(",", "\t"), header="person,place,hours")) == HOURS
    assert 'row 1, column "hours"' in refusal("ann,gym,soon\n", header=["person", "place", "hours"])
    assert "Name every one" in refusal(BODY, header="person,place")


def test_ids_stay_as_they_are_written():
    data = read_text("person,place,hours\n007,NA,1\n7,null,2\n9007199254740993,NA,3\n1E5,None,4\n")
    assert hours(data) == {
        ("007", "NA"): 1,
        ("7", "null"): 2,
        ("9007199254740993", "NA"): 3,
        ("1E5", "None"): 4,
    }


@pytest.mark.parametrize("space", ["\u00a0", "\u2007", "\u202f"])
def test_a_no_break_space_within_an_id_is_a_space(space):
    data = read_text(f"person,place,hours\nann,Town{space}Hall,1\nann,Town Hall,2\n")
    assert hours(data) == {("ann", "Town Hall"): 1 + 2}


def test_ids_that_differ_only_in_case_are_two_and_are_pointed_out():
    data = read_text("person,place,hours\nann,Gym,1\nbob,gym,2\n")
    assert len(data.facilities) == 2
    assert '"Gym" and "gym"' in data.warnings[0]


def test_a_person_called_total_is_no_row_of_totals():
    assert hours(read_text("person,place,hours\nann,1,1\nTotal,2,3\n"))["Total", "2"] == 3


def test_rows_are_counted_as_a_spreadsheet_counts_them():
    # The title is row 1, the header 3, the cell of two lines 4 and the blank line 5.
    message = refusal('Title\n\nPerson,Place,Hours\nann,"a\nb",1\n\nbob,gym,soon\n')
    assert message.startswith('log.csv, row 6, column "Hours": "soon" is not a length of time.')


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        ("person,place,hours\n", "has a header but no rows"),
        ("person,place,hours", "has a header but no rows"),
        ("ann,gym,1\nbob,gym,2\n", "name its columns with header"),
        ("person,place,colour\nann,gym,red\n", "no column for the time"),
        ("person,place,hours,hours\nann,gym,1,2\n", 'two columns named "hours"'),
        ("person,place,hours\nann,gym,1,5\nbob,gym,2\n", "row 2 has more cells than the 3 of the header"),
        ('person,hours,place\nann,1,"gym\nbob,2,gym\n', "quotation mark that is never closed"),
        (bytes(range(256)) * 9, "is not a table"),
        (b"\x1f\x8b\x08\x00broken", "damaged or cut short"),
        (b"PAR1 nothing more", "cannot be read as Parquet"),
        (b"PK\x03\x04 nothing more", "damaged or cut short"),
        ("<html><body>Not found</body></html>", "XML with the root <html>"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, cause):
    assert cause in refusal(content)


def test_a_cell_or_a_header_past_the_limit_is_refused():
    long_cell = f"person,place,hours\nann,gym,1\nbob,{'x' * (limits.FIELD_LENGTH + 1)},1\n"
    assert "row 3 has a cell of over 1,000,000 characters" in refusal(long_cell)
    assert "The limit is 2,000" in refusal("person,place,hours" + ",x" * limits.COLUMNS + "\n")


def test_csv_spectrum(shared):
    paths = sorted((shared / "data/csv-spectrum/csvs").iterdir())
    assert len(paths) == 11
    for path in paths:
        sheet = opened(path, LoadOptions(), "").tables[0].read()
        columns = [cells.to_pylist() for cells in sheet.columns.values()]
        rows = [dict(zip(sheet.columns, row, strict=True)) for row in zip(*columns, strict=True)]
        assert rows == json.loads((path.parents[1] / "json" / f"{path.stem}.json").read_bytes()), path.name
