"""Finding files in folders and archives, and unpacking them within limits."""

import bz2
import copy
import gzip
import io
import lzma
import mmap
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

import pyarrow as pa

from graphopt.loaders import limits
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import suggestion

STANDARD_INPUT = "-"
REJECTS_ENDING = ".rejects.csv"

_BLOCK = 2**20
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda packed: pa.CompressedInputStream(packed, "zstd"),
}
_ENDINGS = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|psv|parquet|pq|snappy|jsonl|ndjson|json|xml|xls[xmb]?|ods|zip))+"
    r"(\.(gz|bz2|xz|zst))?$|\.gz$",
    re.IGNORECASE,
)
_TIMELINE_FILE = re.compile(r"/(Semantic Location History/.*|Timeline|location-history)\.json$")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


@dataclass(frozen=True, eq=False)
class Source:
    """A file, a member of an archive, or the content of standard input."""

    name: str
    size: int  # As stored.
    open: Callable[[], IO[bytes]]
    path: Path | None = None
    kind: str = ""  # The option that it was given for, which may set a lower limit.
    companions: int = 1  # The number of files that were found with it, itself included.

    @property
    def stem(self) -> str:
        return _ENDINGS.sub("", PurePosixPath(self.name).name)

    @property
    def limit(self) -> int:
        """The most bytes that it may take once it is unpacked, if it is held whole."""
        return limits.SMALL_TABLE_BYTES.get(self.kind, limits.TABLE_BYTES)

    def check_packing(self, unpacked: int, packed: int) -> None:
        """Refuse content that expands too much when it is unpacked, as a zip bomb does."""
        if unpacked > max(limits.PACKING_GRACE // self.companions, limits.PACKING_RATIO * packed):
            raise InputError(
                f"{self.name} unpacks to more than {limits.PACKING_RATIO} times its size, which is the "
                "limit. If it really is data, unpack it yourself or save it as plain CSV, and load that.",
                file=self.name,
            )

    def check_size(self, unpacked: int) -> None:
        """Refuse the file if this many bytes are beyond its limit, or out of proportion to its size."""
        if unpacked <= self.limit:
            return self.check_packing(unpacked, self.size)
        if self.kind in limits.SMALL_TABLE_BYTES:
            fault = f"{self.limit // 2**20:,} MiB for a table of this kind, unpacked. Is it the right file?"
        else:
            fault = (
                f"{self.limit // 2**30} GiB for one file, unpacked. Split it into parts and give their "
                f"folder, or if it is a log that is not packed, pass {option('cluster')}."
            )
        raise InputError(f"{self.name} is larger than the limit of {fault}", file=self.name)

    def blocks(self) -> Iterator[bytes]:
        """Yield the unpacked content in blocks. A bomb is refused as soon as the part read shows it."""
        total = 0
        with self._unpacked() as (stream, stored):
            while block := stream.read(_BLOCK):
                total += len(block)
                self.check_packing(total, min(stored.tell(), self.size))
                yield block

    def head(self, size: int) -> bytes:
        """Return the first bytes of the unpacked content."""
        with self._unpacked() as (stream, _):
            return bytes(stream.read(size))

    def is_plain(self) -> bool:
        """Return whether this is an uncompressed file on disk, which can be read from any position."""
        with _readable(self.name), self.open() as file:
            return self.path is not None and not file.read(8).startswith(tuple(_UNPACKERS))

    def between(self, start: int, end: int) -> bytes:
        """Return a range of the bytes as they are stored."""
        with _readable(self.name), self.open() as file:
            file.seek(start)
            return file.read(end - start)

    def mapped(self) -> bytearray | mmap.mmap:
        """Return the content, as a memory map if the file is large and uncompressed."""
        if _BLOCK < self.size <= self.limit and self.is_plain():
            with _readable(self.name), self.open() as file:
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return self.content()

    def content(self) -> bytearray:
        """Return the whole unpacked content, within the limit for one file."""
        self.check_size(self.size)
        content = bytearray()
        for block in self.blocks():
            self.check_size(len(content) + len(block))
            content += block
        return content

    @contextmanager
    def _unpacked(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """Yield the unpacked content, and the stream as it is stored."""
        with _readable(self.name), ExitStack() as stack:
            magic = stack.enter_context(self.open()).read(8)
            stored = stack.enter_context(self.open())
            unpack = next((unpack for start, unpack in _UNPACKERS.items() if magic.startswith(start)), None)
            yield stack.enter_context(unpack(stored)) if unpack else stored, stored


def find(where: str | os.PathLike[str], kind: str = "") -> list[Source]:
    """Return the file at a path, or the data files at any depth in a folder or a zip archive.

    ``kind`` is the option that names the path. See ``limits.SMALL_TABLE_BYTES``.
    """
    found = _find(where)
    return [replace(source, kind=kind, companions=len(found)) for source in found]


def _find(where: str | os.PathLike[str]) -> list[Source]:
    if where == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Pipe a file in, or give its path.")
        return _expanded(in_memory("standard input", sys.stdin.buffer.read()))
    if "://" in str(where):
        raise InputError(f"{where} is an address. graphopt reads only local files: download it first.")
    path = Path(os.path.expanduser(where))  # noqa: PTH111  Path.expanduser fails for "~name.csv".
    with _readable(str(where)):
        if not str(where) or not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"There is no file or folder {where}.{suggestion(path.name, beside)}")
        if not path.is_dir():
            pipe = not path.is_file()
            return _expanded(in_memory(path.name, path.read_bytes()) if pipe else _on_disk(path, path.name))
        found: list[Source] = []
        for folder, inner, files in os.walk(path):
            inner[:] = sorted(name for name in inner if not name.startswith((".", "__")))
            for file in (Path(folder, name) for name in sorted(files)):
                if _is_data(name := file.relative_to(path).as_posix()) and file.is_file():
                    found.append(_on_disk(file, name))
            _check_count(str(where), len(found))
    # An archive that lies beside its own unpacked files would count them twice.
    loose = [source for source in found if not source.name.casefold().endswith(".zip")]
    # SocioPatterns publishes a log as an archive, and its metadata beside that.
    logs = [source for source in found if re.search(r"(?i)tij.*\.zip$", source.name)]
    names = {PurePosixPath(source.name).name for source in loose}
    members = (one for source in (logs if loose else found) for one in _expanded(source, f"{source.name}/"))
    packed = [member for member in members if PurePosixPath(member.name).name not in names]
    return loose + packed + (_packed_timelines(found) if loose else [])


def _packed_timelines(found: list[Source]) -> list[Source]:
    """Return the Google Timeline files in those archives of a folder that have not been unpacked there.

    Takeout sends each person an archive, which may lie beside other people's plain files.
    """
    members: list[Source] = []
    for archive in (source for source in found if source.name.casefold().endswith(".zip")):
        stem = archive.name[: -len(".zip")]
        unpacked = (f"{stem}/", f"{stem}.json", str(PurePosixPath(stem).with_name("Takeout")) + "/")
        if not any(source.name.startswith(unpacked) for source in found):
            with suppress(InputError):  # The archive may be of no concern to the load.
                members += _expanded(archive, f"{archive.name}/")
    return [member for member in members if _TIMELINE_FILE.search(member.name)]


def rejects_name(where: str) -> str:
    """Return a name for the file of a source's bad rows. Loading a folder ignores files with such names."""
    name = "stdin" if where == STANDARD_INPUT else _ENDINGS.sub("", Path(where).absolute().name)
    return (name.strip(".") or "load") + REJECTS_ENDING


def _expanded(source: Source, prefix: str = "") -> list[Source]:
    """Return the members of a zip archive. Any other source, a workbook included, is returned as it is."""
    if source.head(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
        return [source]
    with _readable(source.name), source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
    if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
        return [source]
    _check_count(source.name, len(members))
    source.check_packing(sum(member.file_size for member in members), source.size)
    return [
        Source(prefix + member.filename, member.compress_size, partial(_open_member, source, member))
        for member in sorted(members, key=lambda member: member.filename)
        if not member.is_dir() and (len(members) == 1 or _is_data(member.filename))
    ]


def _open_member(archive: Source, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise InputError(f"{archive.name} is protected by a password. Unpack it yourself and load that.")
    with zipfile.ZipFile(archive.path or archive.open()) as opened:
        if member.compress_type == zipfile.ZIP_BZIP2:  # zipfile would unpack each read whole, without limit.
            packed = copy.copy(member)
            packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
            del packed.CRC  # It is that of the unpacked content. bzip2 has checks of its own.
            return cast("IO[bytes]", bz2.open(opened.open(packed)))
        stream = opened.open(member)
    return io.BufferedReader(_SmallReads(stream)) if member.compress_type == zipfile.ZIP_LZMA else stream


class _SmallReads(io.RawIOBase):
    """Reads an LZMA member in small steps, since zipfile unpacks as many packed bytes as it is asked for."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(min(len(buffer), zipfile.ZipExtFile.MIN_READ_SIZE))
        buffer[: len(data)] = data
        return len(data)

    def tell(self) -> int:
        return self._stream.tell()

    def close(self) -> None:
        self._stream.close()
        super().close()


def _on_disk(path: Path, name: str) -> Source:
    path = path.absolute()
    return Source(name, path.stat().st_size, lambda: path.open("rb"), path)


def in_memory(name: str, content: bytes) -> Source:
    return Source(name, len(content), lambda: io.BytesIO(content))


def _is_data(name: str) -> bool:
    parts = PurePosixPath(name).parts
    hidden = any(part.startswith((".", "__", "~$")) for part in parts) or name.endswith(REJECTS_ENDING)
    return not hidden and bool(_ENDINGS.search(name) or re.fullmatch(r"part-[\w-]+", parts[-1]))


def _check_count(name: str, count: int) -> None:
    if count > limits.FILES:
        raise InputError(f"{name} holds more than {limits.FILES:,} files, which is the limit.")


@contextmanager
def _readable(name: str) -> Iterator[None]:
    """Turn the errors of reading and unpacking a file into an ``InputError``."""
    try:
        yield
    except _DAMAGE as error:
        if reason := getattr(error, "strerror", None):
            raise InputError(f"{name} cannot be read: {reason}.") from None
        raise InputError(f"{name} is damaged or cut short ({error}). Fetch or save it again.") from None
