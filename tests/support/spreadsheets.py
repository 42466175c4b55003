"""Made-up tables in the shapes that buyers keep, and ways to save them."""

import csv
import io
import struct
import zipfile

import xlsxwriter

LONG = """\
item,supplier,price,demand,capacity,defect_rate,late_rate,max_defect_rate,max_late_rate
Rivet,Alder,3.5,1500,900,0.01,0.02,0.03,0.04
Rivet,Birch,3.25,1500,1100,0.05,0.01,0.03,0.04
Rivet,Cedar,4,1500,,0.02,0.035,0.03,0.04
Hinge,Alder,1250.5,60,60,0.02,0.02,0.025,0.03
Hinge,Birch,1199,60,35,0.01,0.04,0.025,0.03
"""
LONG_CONTENT = {
    "items": ["Rivet", "Hinge"],
    "suppliers": ["Alder", "Birch", "Cedar"],
    "demand": [1500, 60],
    "price": [[3.5, 3.25, 4], [1250.5, 1199, None]],
    "capacity": [[900, 1100, None], [60, 35, None]],
    "defect_rate": [[0.01, 0.05, 0.02], [0.02, 0.01, None]],
    "max_defect_rate": [0.03, 0.025],
    "late_rate": [[0.02, 0.01, 0.035], [0.02, 0.04, None]],
    "max_late_rate": [0.04, 0.03],
}

# All three suppliers cost 30, the best two (=1+1 and 007) 40, and the best one (007) 70.
ODD_NAMES = "item,demand,=1+1,007,Café\nRivet,10,1,4,9\nHinge,10,9,1,9\nLatch,10,9,2,1\n"

TABULATION = """\
Harbour Road resurfacing,,,,,,,,,
,,,,Alder Paving,,"Birch & Sons, Inc.",,Cedar Civil,
Item No.,Description,Unit,Quantity,Unit Price,Extension,Unit Price,Extension,Unit Price,Extension
Schedule A: roadway,,,,,,,,,
1,Mobilization,LS,1,"$12,000.00","$12,000.00","$9,500.00","$9,500.00","$15,250.00","$15,250.00"
2,Milling,SY,"12,400",$2.10,"$26,040.00",$1.85,"$22,940.00",No Bid,
3,Asphalt,TON,850.5,$80.00,"$68,040.00",$84.00,"$71,442.00",$78.00,"$66,339.00"
,Subtotal Schedule A,,,,"$106,080.00",,"$103,882.00",,"$81,589.00"
Schedule B: drainage,,,,,,,,,
4,Mobilization,LS,,Lump Sum,"$3,000.00",,"$2,500.00","$1,900.00","$1,900.00"
5,Culvert,LF,60,$55.00,"$3,300.00",$61.50,"$3,690.00",$49.00,"$2,940.00"
,Total Bid,,,,"$112,380.00",,"$110,072.00",,"$86,429.00"
"""
TABULATION_CONTENT = {
    "items": ["Mobilization (1)", "Milling", "Asphalt", "Mobilization (4)", "Culvert"],
    "suppliers": ["Alder Paving", "Birch & Sons, Inc.", "Cedar Civil"],
    "demand": [1, 12400, 850.5, 1, 60],
    "price": [
        [12000, 9500, 15250],
        [2.1, 1.85, None],
        [80, 84, 78],
        [3000, 2500, 1900],
        [55, 61.5, 49],
    ],
}

BIDS = """\
Service,Vendor,Price,Waiting time,Demand,Max price
Catering,Alder,120,3,10,200
Catering,Birch,110,4.5,10,200
Catering,Cedar,M,M,10,200
Cleaning,Alder,80,1,0.5,
Cleaning,Cedar,70,2,0.5,
"""
TRUST = ",Cedar,Alder,Birch\nBirch,4,2,9\nAlder,3,9,1\nCedar,9,5,6\n"
DISTANCE = ",Alder,Birch,Cedar\nAlder,-,10,30\nBirch,,-,20\nCedar,,,-\n"

SCORECARD = """\
Vendor,Region,(I)Cost,Defects (I),(O)On time
Alder,East,15,1.5,90%
NA,West,12,2,99%
007,East,10,0,88%
"""


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def as_csv(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return file.getvalue()


def save(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def save_workbook(path, sheets, finish=lambda workbook: None):
    """A sheet per name and CSV text, with plain numbers stored as numbers."""
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as workbook:
        for name, text in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows_of(text)):
                sheet.write_row(number, 0, row)
        finish(workbook)
    return path


def ods_cell(value, repeats=1):
    kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
    return (
        f'<table:table-cell office:value-type="{kind}" table:number-columns-repeated="{repeats}">'
        f"<text:p>{value}</text:p></table:table-cell>"
    )


def save_ods(path, cells, repeats=1):
    """One sheet with one row, which is the XML of its `cells`."""
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="S">'
        f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return save_zip(path, {"content.xml": content})


def save_zip(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def save_xls(path, cells, password=False):
    """One sheet of numbers by position. None is a formula as xlwt writes it, with no result."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def cell(position, value):
        start = struct.pack("<HHH", *position, 0)
        if value is None:
            return record(0x06, start + b"\3\0\0\0\0\0\xff\xff" + bytes(6) + b"\3\0\x1e\1\0")
        return record(0x203, start + struct.pack("<d", value))

    def part(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + records + record(0x0A)

    def book(length):
        sheet = record(0x85, struct.pack("<I", length) + b"\0\0\1\0S")
        return part(5, record(0x2F, bytes(6)) * password + record(0xE0, bytes(20)) + sheet)

    sheet = part(16, b"".join(cell(*each) for each in cells.items()))
    return save(path, book(len(book(0))) + sheet)


def content_of(conversion):
    """The problem's own keys of a converted instance."""
    document = conversion.instance.to_document()
    return {key: document[key] for key in document if key not in ("format", "problem", "name")}
