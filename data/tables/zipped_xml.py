"""Parses the XML parts of an xlsx or ods file, within limits on their size."""

from collections.abc import Callable
from xml.parsers import expat
from zipfile import ZipFile

from sourcebench.data.tables.grid import MAX_CELLS, too_large_error
from sourcebench.data.tables.sheets import MAX_UNPACKED_BYTES
from sourcebench.models.core.errors import InputError

MAX_PARTS = 5_000
MAX_XML_DEPTH = 50

Attributes = dict[str, str]


class ZippedXml:
    def __init__(self, archive: ZipFile, source: str) -> None:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > MAX_UNPACKED_BYTES or len(parts) > MAX_PARTS:
            raise InputError(
                f"{source}: unpacks to {unpacked >> 20:,} MiB in {len(parts):,} parts, over the "
                f"limit of {MAX_UNPACKED_BYTES >> 20} MiB and {MAX_PARTS:,} parts. "
                "Copy the sheets you need to a new workbook."
            )
        self._archive, self._source = archive, source
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        self._elements = 0

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def walk(
        self,
        part: str,
        start: Callable[[str, str, Attributes], None],
        text: Callable[[str, str], None] = lambda tag, characters: None,
        end: Callable[[str], None] | None = None,
    ) -> None:
        """Calls `start(parent, tag, attributes)`, `text(tag, characters)` and `end(tag)`."""
        path = [""]

        def opened(name: str, attributes: Attributes) -> None:
            tag = name.rpartition(":")[2]
            self._elements += 1
            if self._elements > MAX_CELLS:
                raise too_large_error(self._source, "holds too many cells and values")
            if len(path) > MAX_XML_DEPTH:
                raise ValueError("its XML is nested too deeply")
            start(path[-1], tag, attributes)
            path.append(tag)

        def refuse(*_: object) -> None:
            raise ValueError("it declares XML entities")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = opened
        parser.EndElementHandler = (lambda _: end(path.pop())) if end else (lambda _: path.pop())
        parser.CharacterDataHandler = lambda characters: text(path[-1], characters)
        parser.StartDoctypeDeclHandler = refuse
        with self._archive.open(self._parts[part.lower()]) as file:
            fed = 0
            while chunk := file.read(2**20):
                parser.Parse(chunk)
                fed += len(chunk)
                if fed - parser.CurrentByteIndex > 2**21:
                    raise ValueError("it has an XML tag of several megabytes")
            parser.Parse(b"", True)

    def find(self, part: str, wanted: str, inside: str | None = None) -> list[Attributes]:
        found = []

        def start(parent: str, tag: str, attributes: Attributes) -> None:
            if tag == wanted and inside in (None, parent):
                found.append(attributes)
                if len(found) > 2**16:
                    raise ValueError(f"it has too many {wanted} entries")

        self.walk(part, start)
        return found
