"""Reads the sheets of an xlsx, xls or ods workbook."""

from io import BytesIO
from zipfile import ZipFile

from sourcebench.data.tables.grid import Grid
from sourcebench.data.tables.ods import read_ods
from sourcebench.data.tables.xls import read_xls
from sourcebench.data.tables.xlsx import read_xlsx
from sourcebench.data.tables.zipped_xml import ZippedXml
from sourcebench.models.core.errors import InputError

_ZIP = b"PK\x03\x04"
# A compound file, or the first record of Excel 2, 3, 4, or 5 and later without one.
_XLS = (
    b"\xd0\xcf\x11\xe0",
    b"\t\0\4\0",
    b"\t\2\6\0",
    b"\t\4\6\0",
    b"\t\x08\x08\0",
    b"\t\x08\x10\0",
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, *_XLS))


def read_workbook(content: bytes, source: str) -> list[Grid]:
    kind = "xlsx or ods" if content.startswith(_ZIP) else "xls"
    try:
        if kind == "xls":
            return read_xls(content, source)
        with ZipFile(BytesIO(content)) as archive:
            parts = ZippedXml(archive, source)
            if "xl/workbook.bin" in parts:
                raise InputError(f"{source}: is a binary .xlsb workbook. Save it as xlsx or CSV.")
            kind = "ods" if "mimetype" in parts or "content.xml" in parts else "xlsx"
            return read_ods(parts, source) if kind == "ods" else read_xlsx(content, parts, source)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's Rust panics do not derive from Exception
        reason = "a part is missing" if isinstance(error, LookupError) else str(error)[:100]
        raise InputError(
            f"{source}: is not a valid {kind} workbook ({reason or 'it is damaged'}). "
            "Save it again as xlsx or CSV."
        ) from None
