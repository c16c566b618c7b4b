"""Detecting a text file's encoding, and converting the text to UTF-8."""

import codecs
import mmap

import numpy as np
import pyarrow as pa

from graphopt.notes.files import WINDOWS_1252
from graphopt.runtime.errors import InputError
from graphopt.runtime.options import option

Content = bytes | bytearray | mmap.mmap

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def declared(head: bytes, given: str | None) -> str | None:
    """Return the encoding that the first bytes show or the user gave, or None if UTF-8 is to be tried."""
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    if given or head.startswith(codecs.BOM_UTF8):
        return None if head.startswith(codecs.BOM_UTF8) else given
    even, odd = head[0:400:2], head[1:400:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if 2 * high.count(0) > len(high) > 0 and 10 * low.count(0) < len(low):
            return name
    return None


def detected(head: bytes, given: str | None) -> str:
    """Return the name of the encoding in which the start of a file is read."""
    if name := declared(head, given):
        return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeError:
        return "cp1252"
    return "utf-8"


def preview(head: bytes, given: str | None) -> str:
    """Decode the start of a file, which may end in the middle of a character."""
    try:
        decoder = codecs.getincrementaldecoder(declared(head, given) or "utf-8")()
        return decoder.decode(head).removeprefix("\ufeff")
    except UnicodeError:
        return head.removeprefix(codecs.BOM_UTF8).decode(declared(head, given) or "cp1252", "replace")


def as_utf8(content: Content, name: str, given: str | None) -> tuple[Content, list[str]]:
    """Return the content in UTF-8 with no byte-order mark, and a remark if its encoding had to be assumed."""
    encoding = declared(bytes(content[:400]), given)
    if content[:3] == codecs.BOM_UTF8:
        content = content[3:]
    if encoding:
        try:
            return str(content, encoding).removeprefix("\ufeff").encode(), []
        except UnicodeError as error:
            raise InputError(
                f"{name} is not {encoding} text ({error}). Name its {option('encoding')}.", file=name
            ) from None
    if _is_utf8(content):
        return content, []
    lines = bytearray()
    for line in bytes(content).splitlines(keepends=True):  # Appending to a file can mix both encodings.
        try:
            line.decode()
            lines += line
        except UnicodeDecodeError:
            lines += line.decode("cp1252", "replace").encode()
    return lines, [WINDOWS_1252(file=name)]


def _is_utf8(content: Content) -> bool:
    if np.frombuffer(content, dtype=np.uint8).max(initial=0) < 128:
        return True
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)]).validate(
            full=True
        )
    except pa.ArrowInvalid:
        return False
    return True
