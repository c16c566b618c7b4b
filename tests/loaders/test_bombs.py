"""Small files that unpack to gigabytes are refused while they are read, in little memory."""

import bz2
import gzip
import io
import json
import lzma
import random
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

import graphopt
from graphopt.loaders import limits
from graphopt.loaders.interventions import read_interventions
from loading import hours, read_text, write

MIB = 2**20
HEADER = b"person,place,hours,name,on\n"
ROWS = b"a,b,1,c,person\n" * (MIB // 15)
# The memory for data is capped once everything is imported and its threads have started.
READER = """
import json, re, resource, sys
from pathlib import Path
import graphopt
from graphopt.loaders.interventions import read_interventions
from graphopt.loaders.schedules import read_schedule

def kib(name):
    return int(re.search(name + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

good, *bombs = sys.argv[1:]
graphopt.preview(good)
cap, before = kib("VmData") * 1024 + 2**30, kib("VmHWM")
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))

def preview(path):
    raise graphopt.preview(path).error

readers = [preview, read_interventions, read_schedule, lambda path: graphopt.read(good, cases=path)]
messages = {}
for path in bombs:
    for read in readers:
        try:
            read(path)
        except graphopt.InputError as error:
            messages.setdefault(Path(path).name, []).append(str(error))
print(json.dumps([messages, (kib("VmHWM") - before) // 1024]))
"""


def archive(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as zipped:
        for name, member in members.items():
            zipped.writestr(name, member)
    return content.getvalue()


def understated(zipped, method=None):
    """The archive, with its last member claiming to unpack to 1 MB, and perhaps another method."""
    content, entry = bytearray(zipped), zipped.rindex(b"PK\x01\x02")
    struct.pack_into("<I", content, entry + 24, 10**6)
    if method:
        struct.pack_into("<H", content, entry + 10, method)
    return bytes(content)


def parquet(column):
    content = io.BytesIO()
    pyarrow.parquet.write_table(
        pa.table(dict.fromkeys(("person", "place", "hours", "name", "on"), column)),
        content,
        compression="zstd",
        store_schema=False,
    )
    return content.getvalue()


def bombs():
    def zstd(content):
        return pa.compress(content, "zstd", asbytes=True)

    # All four formats allow one stream after another, so these 2 GiB take no time to pack.
    packers = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstd}
    files = {f"a.csv.{ending}": pack(HEADER) + pack(ROWS) * 2048 for ending, pack in packers.items()}
    far_cell = b'<worksheet><sheetData><row><c r="A1"><v>1</v></c><c r="XFD1048576"><v>1</v></c></row>'
    far_row = (
        b'<d><table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        b'table:number-columns-repeated="9000" office:value-type="float"/></table:table-row>'
        b"</table:table></d>"
    )
    long_text = pa.DictionaryArray.from_arrays(np.zeros(10_000, np.int32), ["x" * 100_000])
    return files | {
        "gzip.zip": archive({"a.csv.gz": files["a.csv.gz"]}, zipfile.ZIP_STORED),
        "deflate.zip": archive({"a.csv": HEADER + ROWS * 20}),
        "bzip2.zip": understated(
            archive({"a.csv": files["a.csv.bz2"]}, zipfile.ZIP_STORED), zipfile.ZIP_BZIP2
        ),
        "a.jsonl.gz": gzip.compress(b'{"name": "a"}\n' * 70_000) * 2048,
        "wide.csv": HEADER[:-1] + b",x" * 1500 + b"\n" + b"a\n" * 50_000,
        "long.xlsx": understated(archive({"[Content_Types].xml": "", "xl/sharedStrings.xml": ROWS * 20})),
        "shared.xlsx": archive(
            {
                "[Content_Types].xml": "",
                "xl/sharedStrings.xml": f"<sst><si><t>a</t></si><si><t>{'x' * 100_000}</t></si></sst>",
                "xl/worksheets/sheet1.xml": '<c t="s"><v>1</v></c>' * 30_000,
            }
        ),
        "far.xlsx": archive({"[Content_Types].xml": "", "xl/worksheets/sheet1.xml": far_cell}),
        "far.ods": archive({"mimetype": "", "content.xml": far_row}),
        "a.parquet": parquet(long_text),
    }


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on memory.")
def test_every_kind_of_bomb_is_refused_under_a_cap_on_memory(tmp_path):
    files = bombs()
    write(tmp_path, files | {"good.csv": "person,place,hours\na,b,1\n"})
    paths = [tmp_path / name for name in ("good.csv", *files)]

    done = subprocess.run([sys.executable, "-c", READER, *paths], capture_output=True, text=True, check=False)

    assert done.returncode == 0, done.stderr
    messages, grown_mib = json.loads(done.stdout)
    assert {name: ["limit" in each for each in found] for name, found in messages.items()} == {
        name: [True] * 4 for name in files
    }
    assert grown_mib < 250


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: archive({"a.csv": content})])
def test_a_small_table_has_a_limit_of_its_own_however_little_it_is_packed(tmp_path, pack, monkeypatch):
    monkeypatch.setitem(limits.SMALL_TABLE_BYTES, "interventions", MIB)
    rows = (f"p{n},{random.Random(n).randbytes(500).hex()},1,c,person\n" for n in range(1100))
    write(tmp_path, {"table": pack(HEADER + "".join(rows).encode())})

    with pytest.raises(graphopt.InputError, match="larger than the limit of 1 MiB for a table of this kind"):
        read_interventions(tmp_path / "table")
    assert len(graphopt.read(tmp_path / "table").visits) == 1100


def test_many_small_bombs_share_one_allowance(tmp_path):
    write(tmp_path, {f"part-{n}.csv.gz": gzip.compress(HEADER + ROWS) for n in range(40)})
    with pytest.raises(graphopt.InputError, match="100 times its size"):
        graphopt.read(tmp_path)


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_honest_archives_of_every_method_are_read(method):
    rows = "".join(f"p{n},gym,1\n" for n in range(3000))
    assert len(hours(read_text(archive({"a.csv": "person,place,hours\n" + rows}, method), "a.zip"))) == 3000
