"""Streaming XML safely. Nothing is fetched, no entity is expanded, and memory does not grow with the file."""

from xml.parsers import expat

from graphopt.loaders import limits
from graphopt.loaders.files.sources import Source
from graphopt.runtime import cancellation
from graphopt.runtime.errors import InputError
from graphopt.runtime.progress import step

_LONGEST_MARKUP = 16 * limits.FIELD_LENGTH  # Bytes of one tag or comment, which the parser must hold whole.


class Reader:
    """The base of a reader of one kind of document. ``path`` has the names of the open elements."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.path: list[str] = []
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._text: list[str] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """Handle an element's opening tag."""

    def end(self, name: str) -> None:
        """Handle an element's closing tag."""

    def is_done(self) -> bool:
        """Return whether the rest of the document can be left unread."""
        return False

    def read(self) -> None:
        """Parse the document, and call :meth:`start` and :meth:`end` for each element."""
        parser, fed = self._parser, 0
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = self._entity
        try:
            with step(f"Reading {self.source.name}"):
                for block in self.source.blocks():
                    cancellation.check()
                    parser.Parse(block if fed else block.lstrip(b" \t\r\n"))
                    fed += len(block)
                    if self.is_done():
                        return
                    if (fed - parser.CurrentByteIndex) % 2**32 > _LONGEST_MARKUP:
                        raise self._beyond_limit(f"a tag is longer than {_LONGEST_MARKUP:,} bytes")
                parser.Parse(b"", True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(
                f"{self.source.name} is not well-formed XML, or is cut short: {error}."
            ) from None

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source.name}, line {self.line}: {message}")

    def collect_text(self) -> None:
        """Keep the text from here until ``collected_text``."""
        self._text = []
        self._parser.CharacterDataHandler = self._keep

    def collected_text(self) -> str:
        self._parser.CharacterDataHandler = None
        return "".join(self._text)

    def _beyond_limit(self, fault: str) -> InputError:
        return self.error(f"{fault}, which is the limit.")

    def _keep(self, text: str) -> None:
        self._text.append(text)
        if len(self._text) % 100 == 0 and sum(map(len, self._text)) > limits.FIELD_LENGTH:
            raise self._beyond_limit(f"a value is longer than {limits.FIELD_LENGTH:,} characters")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.path.append(name)
        if len(self.path) > limits.XML_DEPTH:
            raise self._beyond_limit(f"elements are nested more than {limits.XML_DEPTH} deep")
        self.start(name, attributes)

    def _end(self, name: str) -> None:
        self.end(name)
        self.path.pop()

    def _entity(self, *_declaration: object) -> None:
        raise self.error("an entity is declared. MATSim files have none, and graphopt expands none.")


class _Root(Reader):
    name = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.name = self.name or name

    def is_done(self) -> bool:
        return bool(self.name)


def root(source: Source) -> str:
    """Return the name of a document's outermost element."""
    reader = _Root(source)
    reader.read()
    return reader.name
