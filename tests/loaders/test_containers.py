import bz2
import datetime as dt
import gzip
import io
import lzma
import sys
import uuid
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import graphopt
from graphopt.loaders import limits
from graphopt.loaders.files.contents import opened
from graphopt.loaders.files.sheet import Sheet
from graphopt.loaders.options import LoadOptions
from loading import column, hours, read_text, refusal, said, write

HEADER, ANN, BOB = "person,place,hours\n", "ann,gym,1.5\n", "bob,gym,2\n"
CSV = HEADER + ANN + BOB
HOURS = {("ann", "gym"): 1.5, ("bob", "gym"): 2}
FRAME = pd.read_csv(io.StringIO(CSV))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]
CONTAINERS = {
    "log.csv.gz": gzip.compress(CSV.encode()),
    "log.csv.bz2": bz2.compress(CSV.encode()),
    "log.csv.xz": lzma.compress(CSV.encode()),
    "log.csv.zst": pa.compress(CSV.encode(), "zstd", asbytes=True),
    "misnamed.csv": gzip.compress(CSV.encode()),
    "log.zip": zipped({"log.csv": CSV, "__MACOSX/._log.csv": "junk"}),
    "parts.zip": zipped(
        {"week/1.csv": HEADER + ANN, "week/2.csv.gz": gzip.compress((HEADER + BOB).encode())}
    ),
    "log.parquet": FRAME.to_parquet(),
    "log.jsonl": FRAME.to_json(orient="records", lines=True),
    "log.json": FRAME.to_json(orient="records", indent=2),
    "wrapped.json": f'{{"stays": {FRAME.to_json(orient="records")}}}',
    "log.xlsx": workbook(Notes=[["Read me first"]], Data=[["Title"], [], *ROWS, ["Total", None, 3.5]]),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_the_same_visits_in_any_container(name):
    assert hours(read_text(CONTAINERS[name], name)) == HOURS


@pytest.mark.parametrize("name", ["log.csv.gz", "log.parquet", "log.xlsx", "parts.zip"])
def test_standard_input(name, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CONTAINERS[name])))
    assert hours(graphopt.read("-")) == HOURS


def test_a_folder_of_parts_may_order_and_spell_its_columns_differently(tmp_path):
    write(
        tmp_path,
        {"a.csv": HEADER + ANN, "b.tsv": "Hours\tPlace\tPerson\n2\tgym\tbob\n", "README.txt": "Hello"},
    )
    data = graphopt.read(tmp_path)
    assert hours(data) == HOURS
    assert "Not used: README.txt" in said(data)


def test_a_log_may_be_named_like_a_list(tmp_path):
    assert hours(graphopt.read(write(tmp_path, {"user_locations.csv": CSV, "README.txt": "Hello"}))) == HOURS


def test_a_part_that_lacks_a_column_is_pointed_out(tmp_path):
    data = graphopt.read(write(tmp_path, {"a.csv": CSV, "b.csv": "person,hours\ncy,1\n"}))
    assert data.warnings == ["b.csv looks like visits, but is not read: it has no column for the facility."]


def test_a_bad_row_is_named_in_its_own_part(tmp_path):
    write(tmp_path, {"a.csv": CSV, "b.csv": HEADER + ANN + "cy,gym,-1\n"})
    with pytest.raises(graphopt.InputError, match=r'b\.csv, row 3, column "hours": "-1" is negative'):
        graphopt.read(tmp_path)


def test_a_damaged_part_is_not_left_out_in_silence(tmp_path):
    write(
        tmp_path, {"part-1.csv.gz": CONTAINERS["log.csv.gz"], "part-2.csv.gz": CONTAINERS["log.csv.gz"][:20]}
    )
    with pytest.raises(graphopt.InputError, match=r"part-2\.csv\.gz is damaged"):
        graphopt.read(tmp_path)


def test_partitioned_parquet_takes_columns_from_its_folders(tmp_path):
    FRAME.to_parquet(tmp_path / "log", partition_cols=["person"])
    assert hours(graphopt.read(tmp_path / "log")) == HOURS


def test_a_file_is_read_alone_and_a_folder_whole(tmp_path):
    write(
        tmp_path, {"visits.csv": CSV, "people.csv": "id,age\nann,30\nbob,40\ncy,50\n", "old/visits.csv": CSV}
    )
    assert len(graphopt.read(tmp_path / "visits.csv").people) == 2
    whole = graphopt.read(tmp_path)
    assert column(whole.people, "age") == {"ann": 30, "bob": 40, "cy": 50}
    assert hours(whole) == HOURS


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"visits.csv": CSV, "visits.parquet": CONTAINERS["log.parquet"]}, "seem to be the same table"),
        ({"a.csv": CSV, "b.csv": "user,venue,timestamp\n"}, "more than one data set"),
        ({"a/visits.csv": CSV, "b/visits.csv": CSV}, "more than one data set"),
        ({"people.csv": "id\nann\n"}, "has no visits"),
        ({"visits.csv": CSV, "people.csv": ""}, "people.csv is empty"),
        ({"photo.jpg": "x"}, "holds no CSV"),
    ],
)
def test_a_folder_that_is_not_one_data_set_is_refused(tmp_path, files, cause):
    with pytest.raises(graphopt.InputError, match=cause):
        graphopt.read(write(tmp_path, files))


def test_a_missing_file_is_named_with_its_likely_spelling(tmp_path):
    with pytest.raises(
        graphopt.InputError, match=r'no file or folder .*vists\.csv\. Did you mean "visits\.csv"'
    ):
        graphopt.read(write(tmp_path, {"visits.csv": CSV}) / "vists.csv")


def test_a_workbook_may_hold_all_three_tables_and_cells_of_any_type():
    day = dt.datetime(2024, 3, 4)
    stays = [[12, "gym", day, dt.time(22), dt.time(2)], ["007", "gym", day, dt.time(23, 30), dt.time(0)]]
    content = workbook(
        Visits=[["Person", "Place", "Date", "Start", "End"], *stays],
        People=[["id", "infection_probability", "protected"], ["12", 0.125, True], ["007", "2%", "no"]],
    )
    data = read_text(content, "town.xlsx")
    assert hours(data) == {("12", "gym"): 4, ("007", "gym"): 0.5}
    assert column(data.people, "infection_probability") == {"12": 0.125, "007": 0.02}
    assert column(data.people, "protected") == {"12": True, "007": False}


def test_a_sheet_can_be_chosen():
    content = workbook(March=ROWS[:2], April=[ROWS[0], ROWS[2]])
    assert hours(read_text(content, "log.xlsx", sheet="april")) == {("bob", "gym"): 2}
    assert 'It has "March", "April"' in refusal(content, "log.xlsx", sheet="May")


@pytest.mark.parametrize(
    "kind", ["category", "string", "object", "string[pyarrow]", pd.ArrowDtype(pa.string())]
)
@pytest.mark.parametrize("number", ["Float64", "float32", "double[pyarrow]", "object", "category"])
def test_dataframes_of_any_types(kind, number):
    assert hours(graphopt.read(FRAME.astype({"person": kind, "place": kind, "hours": number}))) == HOURS


def test_a_dataframe_with_zoned_times_lengths_and_an_index():
    start = pd.to_datetime(["2024-03-31 01:00", "2024-03-31 10:00"]).tz_localize("Europe/Paris")
    log = pd.DataFrame({"place": "gym", "start": start}, index=pd.Index(["ann", "bob"], name="person"))
    length = pd.to_timedelta([90, 120], unit="min")
    assert hours(graphopt.read(log.assign(duration=length))) == HOURS
    assert hours(graphopt.read(log.assign(end=start + length))) == HOURS


def test_a_bad_cell_of_a_dataframe_goes_by_its_index():
    log = FRAME.assign(person=["ann", None]).set_axis([10, 20])
    with pytest.raises(graphopt.InputError, match='visits, index 20, column "person": "" is empty'):
        graphopt.read(log)


@pytest.mark.parametrize("twelve", [12, 12.0])
def test_an_id_as_a_number_in_parquet_and_as_text_elsewhere_is_one_person(tmp_path, twelve):
    visits = pd.DataFrame({"person": [twelve], "facility": ["gym"], "time": [0.5]})
    data = graphopt.read(
        write(tmp_path, {"visits.parquet": visits.to_parquet(), "people.csv": "id,age\n12,30\n"})
    )
    assert column(data.people, "age") == {"12": 30}


def test_uuids_are_their_usual_text():
    log = FRAME.assign(person=[uuid.UUID(int=1), uuid.UUID(int=2)])
    assert graphopt.read(log).people["id"].tolist() == list(map(str, log["person"]))


def test_times_of_day_as_lengths_since_midnight():
    start = pd.to_timedelta([8, 23], unit="h")
    log = FRAME.drop(columns="hours").assign(start=start, end=pd.to_timedelta([9.5, 1], unit="h"))
    assert hours(graphopt.read(log)) == HOURS


def test_an_id_that_floating_point_has_rounded_is_refused():
    with pytest.raises(graphopt.InputError, match="has lost its last digits"):
        graphopt.read(FRAME.assign(person=[1.0, float(2**53 + 1)]))


def test_a_broken_line_of_json_is_a_bad_row():
    content = CONTAINERS["log.jsonl"] + '{"person": "cy", \n'
    assert "log.jsonl, line 3 is not a JSON object" in refusal(content, "log.jsonl")
    assert hours(read_text(content, "log.jsonl", skip_bad_rows=True)) == HOURS


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"log.csv": content})])
def test_a_file_that_unpacks_without_end_is_refused(pack, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_GRACE", 2**20)
    assert "unpacks to more than 100 times its size" in refusal(pack(CSV.encode() + b"\n" * 2**22))


def test_columns_that_are_spelt_alike_stay_apart_when_parts_are_joined(tmp_path):
    part = "person,place,hours,Size,size\n{0},gym,1,big,{0}\n"
    write(tmp_path, {"part-1.csv": part.format("ann"), "part-2.csv": part.format("bob")})
    sheet = Sheet.joined([table.read() for table in opened(tmp_path, LoadOptions(), "").tables])
    assert [sheet.columns[name].to_pylist() for name in ("Size", "size")] == [["big", "big"], ["ann", "bob"]]
