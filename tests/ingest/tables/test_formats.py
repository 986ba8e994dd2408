import bz2
import gzip
import io
import json
import lzma
import struct
import subprocess
import sys
import tracemalloc
import zipfile
from datetime import date

import pyarrow
import pyarrow.parquet
import pytest

from site_builder.ingest.tables import delimited
from site_builder.model import limits

TEXT = b"date,cases\n2021-03-01,5\n2021-03-02,7\n"
EXPECTED = {"all": ("2021-03-01", [5, 7])}


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", compression) as archive:
        for name, each in files.items():
            archive.writestr(name, each)
    return content.getvalue()


def parquet():
    content = io.BytesIO()
    table = pyarrow.table({"date": [date(2021, 3, 1), date(2021, 3, 2)], "cases": [5, 7]})
    pyarrow.parquet.write_table(table, content)
    return content.getvalue()


def ods(second="7", repeats=1):
    def cell(kind, name, value, more=""):
        return f'<table:table-cell office:value-type="{kind}" office:{name}="{value}" {more}/>'

    rows = [
        cell("string", "string-value", "date") + cell("string", "string-value", "cases"),
        cell("date", "date-value", "2021-03-01") + cell("float", "value", 5),
    ]
    last = cell("date", "date-value", "2021-03-02") + cell(
        "float" if second.isdigit() else "string",
        "value" if second.isdigit() else "string-value",
        second,
        f'table:number-columns-repeated="{repeats}"',
    )
    sheet = "<table:table-row><table:table-cell/></table:table-row>"
    sheet += "".join(f"<table:table-row><table:table-cell/>{row}</table:table-row>" for row in rows)
    sheet += f'<table:table-row table:number-rows-repeated="{repeats}"><table:table-cell/>{last}'
    body = f'<table:table table:name="data">{sheet}</table:table-row></table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


def xls():
    """The least that an Excel 97 workbook needs: one stream of records, in a compound file."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def label(row, column, text):
        return record(0x204, struct.pack("<HHHHB", row, column, 0, len(text), 0) + text.encode())

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, child, start, size):
        title = name.encode("utf-16-le")
        fields = (title, len(title) + 2, kind, 1, -1, -1, child, start, size)
        return struct.pack("<64sHBBiii36xiQ", *fields)

    sheet = begin(0x10) + label(0, 0, "date") + label(0, 1, "cases")
    for row, count in enumerate((5, 7), 1):
        sheet += label(row, 0, f"2021-03-0{row}")
        sheet += record(0x203, struct.pack("<HHHd", row, 1, 0, count))
    book = begin(5) + record(0x85, struct.pack("<IHBB4s", 40, 0, 4, 0, b"data")) + record(0xA)
    header = struct.pack(
        "<16xHHHHH10xiiiiiiiii", 62, 3, 65534, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    start = (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + header).ljust(512, b"\xff")
    stream = (book + sheet + record(0xA)).ljust(4096, b"\0")
    return start + chains.ljust(512, b"\xff") + folder.ljust(512, b"\0") + stream


FORMATS = {
    "gzip": gzip.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "bzip2": bz2.compress(TEXT),
    "parquet": parquet(),
    "ods": ods(),
    "xls": xls(),
    "zip": zipped({"Info.pdf": "", "README.txt": "", "__MACOSX/._a.csv": "", "x/a.csv": TEXT}),
    "gzip in zip": zipped({"a.csv.gz": gzip.compress(TEXT)}),
    "ods in zip": zipped({"a.ods": ods()}),
    "write.table": b'"date" "cases"\n"1" 2021-03-01 5\n"2" 2021-03-02 7\n',
}


@pytest.mark.parametrize("kind", FORMATS)
def test_the_content_decides_the_format(read, kind):
    assert read(FORMATS[kind]) == EXPECTED


@pytest.mark.parametrize("kind", ["xz", "bzip2", "parquet", "ods", "xls", "zip"])
def test_a_file_cut_short_is_refused(refusal, kind):
    assert "damaged" in refusal(FORMATS[kind][: len(FORMATS[kind]) // 5 + 8])


def test_a_fault_in_a_sheet_that_starts_late_names_its_row(refusal):
    assert "sheet 'data', row 4, column 'cases'" in refusal(ods("many"))


def test_several_tables_in_an_archive_need_the_option(read, refusal):
    content = zipped({"old.csv": b"", "new.csv": TEXT, "book.ods": ods()})
    assert "'old.csv', 'new.csv', 'book.ods'. Choose with --sheet" in refusal(content)
    assert read(content, sheet="new") == read(content, sheet="book.ods/data") == EXPECTED


def test_an_archive_without_a_table_says_what_it_holds(refusal):
    assert "no table, but 'report.pdf'" in refusal(zipped({"report.pdf": ""}))


def understated(content):
    """The archive's directory says that its last entry has 100 bytes."""
    at = content.rindex(b"PK\x01\x02") + 24
    return content[:at] + struct.pack("<I", 100) + content[at + 4 :]


@pytest.mark.parametrize(
    ("pack", "cause"),
    [
        (gzip.compress, "when unpacked"),
        (lambda huge: zipped({"a.csv": huge}), "when unpacked"),
        (lambda huge: understated(zipped({"a.csv": huge})), "damaged"),
        (lambda huge: understated(zipped({"content.xml": huge})), "damaged"),
        (lambda huge: understated(zipped({"a.csv": huge}, zipfile.ZIP_BZIP2)), "compression"),
        (lambda huge: gzip.compress(gzip.compress(FORMATS["gzip"])), "more than twice"),
        (lambda huge: ods(repeats=16_000), "cells in an ods file"),
    ],
)
def test_a_small_file_that_unpacks_hugely_is_refused_unread(refusal, monkeypatch, pack, cause):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 500_000)
    monkeypatch.setattr("site_builder.ingest.tables.files.BYTES_AT_ONCE", 10_000)
    content = pack(b"0" * 8_000_000)
    refusal(content)  # Imports the parser, which is not what is measured.
    tracemalloc.start()
    message = refusal(content)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert cause in message
    assert peak < 4_000_000


def test_an_archive_of_too_many_files_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_FILES", 2)
    assert "2 files in an archive" in refusal(zipped(dict.fromkeys("abc", "")))


def test_quoted_line_breaks_do_not_need_the_slow_parser(read, refusal, monkeypatch):
    monkeypatch.delattr(delimited, "grid_from_rows")
    content = 'date,note,cases\n2021-03-01,"late, ""very""\nlate",5\n2021-03-02,,7\n'
    assert read(content) == EXPECTED
    assert "row 3," in refusal(content.replace(",7", ",x"))


def test_text_and_workbooks_need_no_pandas(tmp_path):
    paths = [tmp_path / kind for kind in ("csv", "ods")]
    for path in paths:
        path.write_bytes(FORMATS.get(path.name, TEXT))
    program = (
        "import sys, pathlib; from site_builder.ingest.tables import *\n"
        "for path in sys.argv[1:]: understand_file(pathlib.Path(path), TableOptions())\n"
        "print('pandas' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program, *paths], capture_output=True, text=True)
    assert done.stdout.strip() == "False"


RECORDS = [{"date": "2021-03-01", "cases": 5}, {"cases": 1.234, "date": "2021-03-02", "tags": []}]
ROWS = [["2021-03-01", 5], ["2021-03-02", 1.234]]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=1),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"result": {"fields": [{"id": 1}] * 3, "records": RECORDS}}),
        json.dumps({"features": [{"attributes": each} for each in RECORDS]}),
        json.dumps([{"date": day, "cases": {"new": n, "total": 9}} for day, n in ROWS]),
        json.dumps(dict(ROWS)),
        json.dumps({"date": {0: "2021-03-01", 1: "2021-03-02"}, "cases": {0: 5, 1: 1.234}}),
        json.dumps([{"page": 1}, RECORDS]),
        json.dumps([["date", "cases"], *ROWS]),
        json.dumps({"columns": ["date", "cases"], "data": ROWS}),
        json.dumps({"date": ["2021-03-01", "2021-03-02"], "cases": [5, 1.234]}),
    ],
)
def test_json_is_read_however_an_api_wraps_it(text, read, refusal):
    assert read(text) == {"all": ("2021-03-01", [5, 1.234])}
    assert "JSON is damaged or cut short" in refusal(text[:-3])
