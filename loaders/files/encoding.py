"""A text file's content as UTF-8, which is what Arrow reads."""

from contextlib import suppress

import pyarrow as pa

from graphopt.notes.files import WINDOWS_1252
from graphopt.runtime.decoding import Content, decoded, encoding_of
from graphopt.runtime.options import option

_ADVICE = f"Save all of it as UTF-8, or name its {option('encoding')}."


def as_utf8(content: Content, name: str, given: str | None) -> tuple[Content, list[str]]:
    """Return the content in UTF-8 with no byte-order mark, and a remark if its encoding had to be assumed."""
    encoding = encoding_of(content, given)
    if encoding == "ascii" and not given:
        return content, []
    if encoding in ("utf-8", "utf-8-sig"):  # Arrow checks a large file faster than Python could copy it.
        mark = len("".encode(encoding))
        offsets = pa.array([mark, len(content)], pa.int64()).buffers()[1]
        whole = pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)])
        with suppress(pa.ArrowInvalid):  # Python's error says where.
            whole.validate(full=True)
            return content[mark:] if mark else content, []
    text = decoded(content, name, encoding, _ADVICE)
    is_assumed = encoding == "cp1252" and not given and not text.isascii()
    return text.encode(), [WINDOWS_1252(file=name)] if is_assumed else []
