"""CSV and its relatives: finds the encoding, the separator and the header, and splits the rest."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow
import pyarrow.csv

from site_builder.ingest.tables.cells import (
    MAX_COLUMNS,
    CellColumn,
    CellGrid,
    TextRow,
    check_size,
    grid_from_rows,
)
from site_builder.ingest.tables.faults import check_limit, quoted
from site_builder.ingest.tables.header_row import HEAD_ROWS, HeaderFinder, with_upper_header
from site_builder.model import limits
from site_builder.model.errors import MonitorError

LINES_A_STRAY_BYTE = 200
SAMPLE_BYTES = 1 << 20
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
BINARY_FORMATS = {
    b"%PDF": "a PDF document. Save the table as CSV or xlsx",
    b"RDX": "an R data file. Save the table with write.csv",
    b"X\n\0\0\0": "an R data file. Save the table with write.csv",
    b"<stata_dta>": "a Stata file. Save the table with export delimited",
    b"$FL": "an SPSS file. Save the table as CSV or xlsx",
}
TEXT_FORMATS = {
    rb"\s*\Z": "empty",
    rb"\s*<(!doctype|!--|html|head|body|title|h1|div|meta|table)": "an HTML page, not a table",
    rb"\s*<\?xml": "an XML or HTML page, not a table",
    rb"version https://git-lfs": "a Git LFS pointer, not the table that it points to",
}
# The Western code pages of Windows, of Excel's "CSV (Macintosh)" and of its "CSV (MS-DOS)".
WESTERN_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
GERMAN_LETTERS = set("äöüÄÖÜß")
WESTERN_LETTERS = GERMAN_LETTERS | set("àáâãåçéèêëíîïñóôõúûÅÇÉÎÁÍÓÚøæØÆ")
JAPANESE_WORDS = "日付|年月日|都道府県|感染|報告|陽性|患者|[0-9０-９][年週]"
PUNCTUATION = set("\xa0–—’‘“”„…°©®§€·«»•™±µ²´")
DELIMITERS = ",;\t| "
HEAD_BYTES = 2_000_000
BLOCK_BYTES = 4_000_000
# Excel's way to declare the separator. It does not show that line as a row.
DECLARATION = re.compile(rb'"?sep=([,;\t| :])"?[,;\t]*\n', re.IGNORECASE)


def as_utf8(name: str, content: bytes, encoding: str | None, stray_bytes: bool) -> bytes:
    """The text without a byte-order mark, and with a line feed after every line.

    With `stray_bytes`, a few that are no UTF-8 spoil only their own cells.
    """
    for signature, what in BINARY_FORMATS.items():
        if content.startswith(signature):
            raise MonitorError(f"{name}: the file is {what}.")
    if encoding or b"\0" in content or not _is_unmarked_utf8(content):
        try:
            text = _decode(name, content, encoding)
        except MonitorError:
            text = content.decode(errors="replace")
            if (
                not stray_bytes
                or encoding
                or text.count("\ufffd") > text.count("\n") // LINES_A_STRAY_BYTE
            ):
                raise
        content = text.lstrip("\ufeff").encode(errors="replace")
    content = content.rstrip(b"\x1a\0")  # Old exporters end a file with these.
    if b"\0" in content:
        row = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise MonitorError(
            f"{name}, row {row}: a NUL byte is not text. Save the table as CSV or xlsx."
        )
    for pattern, what in TEXT_FORMATS.items():
        if re.match(pattern, content, re.IGNORECASE):
            raise MonitorError(f"{name}: the file is {what}.")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content if content.endswith(b"\n") else content + b"\n"


def _is_unmarked_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or not content.decode().startswith("\ufeff")
    except UnicodeDecodeError:
        return False


def _decode(name: str, content: bytes, chosen: str | None) -> str:
    encoding = _marked_encoding(content) or chosen or _unmarked_encoding(name, content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise _undecodable(name, error, encoding) from error
    except (LookupError, UnicodeError) as error:
        raise MonitorError(
            f"{name}: --encoding {quoted(encoding)} is unknown. Try utf-8, utf-16 or cp1252."
        ) from error


def _marked_encoding(content: bytes) -> str | None:
    marked = (name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark))
    return next(marked, None)


def _unmarked_encoding(name: str, content: bytes) -> str:
    start = content[:1000]
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if b"\0" in start:
        return "latin-1"  # Decodes anything; the caller then finds that it is not text.
    try:
        content.decode()
    except UnicodeDecodeError as error:
        if code_page := _japanese_code_page(content) or _western_code_page(content):
            return code_page
        raise _undecodable(name, error, "UTF-8") from error
    return "utf-8"


def _japanese_code_page(content: bytes) -> str | None:
    """Shift JIS, if the file then has the words that any Japanese table of cases has."""
    try:
        text = content.decode("cp932")
    except UnicodeDecodeError:
        return None
    return "cp932" if re.search(JAPANESE_WORDS, text) else None


def _western_code_page(content: bytes) -> str | None:
    """The code page in which the file reads as Western words, if there is one.

    Statistical detection is no help here: a table has a handful of such letters among its digits.
    """
    if re.search(rb"[\xc0-\xff]{4}|\xc3[\xa4\xb6\xbc\xa9]", content):
        return None  # Another alphabet, or UTF-8 mixed with a code page.
    unusual = bytes(byte for byte in range(128, 256) if byte in content)
    for code_page in WESTERN_CODE_PAGES:
        letters = set(unusual.decode(code_page, errors="replace")) - PUNCTUATION
        if code_page == "cp1252":
            # „ and ” are how Windows shows the ä and ö of MS-DOS.
            if letters <= WESTERN_LETTERS and not re.search(rb"\w[\x84\x94][a-z]", content):
                return code_page
        elif letters and letters <= GERMAN_LETTERS:
            return code_page
    return None


def _undecodable(name: str, error: UnicodeDecodeError, encoding: str) -> MonitorError:
    content = bytes(error.object)
    row = content.count(b"\n", 0, error.start) + 1
    start = max(content.rfind(b"\n", 0, error.start) + 1, error.start - 30)
    line = content[start : error.end + 30].partition(b"\n")[0].decode(errors="replace").strip()
    return MonitorError(
        f"{name}, row {row}: {quoted(line)} is not {encoding}. Save the file as UTF-8, or name "
        f"its code page, such as --encoding {_likely_encoding(content)}."
    )


def _likely_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = [line for line in content[:SAMPLE_BYTES].splitlines() if not line.isascii()]
    windows = [f"cp{number}" for number in range(1250, 1259)]
    windows += ["cp932", "gb18030", "cp949", "cp950"]
    match = from_bytes(b"\n".join(lines[:200]), cp_isolation=windows).best()
    return match.encoding if match and match.encoding in windows else "cp1252"


def read_delimited(name: str, text: bytes, find_header: HeaderFinder, ragged: bool) -> CellGrid:
    """`ragged` allows rows that lack their last cells, as tables typed by people do."""
    check_limit(name, text.count(b"\n") - 1, limits.MAX_ROWS, "rows")
    delimiters = DELIMITERS
    if declared := DECLARATION.match(text):
        delimiters, text = declared[1].decode(), b"\n" + text[declared.end() :]
    delimiter, position = _find_layout(name, text, delimiters, find_header)
    stream = io.BytesIO(text)
    rows = _rows(name, stream, delimiter)
    above = list(islice(rows, position))
    header = next(rows, [""]) or [""]
    if ragged and _has_row_names(text, stream.tell(), delimiter, len(header)):
        header = ["", *header]
    grid = _split_regular(name, text, stream.tell(), header, position + 1, delimiter)
    grid = grid or grid_from_rows(name, header, position + 1, rows, delimiter, ragged)
    return with_upper_header(grid, above)


def _find_layout(
    name: str, text: bytes, delimiters: str, find_header: HeaderFinder
) -> tuple[str, int]:
    """The separator that gives the most convincing header, and that header's position."""
    lines = text[:HEAD_BYTES].decode(errors="ignore").split("\n", HEAD_ROWS)[:HEAD_ROWS]
    scored: list[tuple[tuple[int, int, bool], str, int]] = []
    for delimiter in delimiters:
        if scored and not any(delimiter in line for line in lines):
            continue
        if delimiter == " " and any(score[0] for score, _, _ in scored):
            continue  # Blanks separate cells only where nothing else does.
        head = _head(lines, delimiter)
        if delimiter != " ":
            check_limit(name, max(map(len, head)), MAX_COLUMNS, "columns")
        rank, position = find_header(head)
        width = len(head[position])
        alike = sum(len(row) == width for row in head[position:]) if width > 1 else 0
        scored.append(((rank, alike * (delimiter != " "), width > 1), delimiter, position))
    _, delimiter, position = max(scored, key=lambda entry: entry[0])
    return delimiter, position


def _head(lines: list[str], delimiter: str) -> list[TextRow]:
    try:
        ended = (line + "\n" for line in lines)
        return list(csv.reader(ended, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [[]]


def _rows(name: str, stream: io.BytesIO, delimiter: str) -> Iterator[TextRow]:
    """Reads no further than the row that it yields."""
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from map(bytes.decode, stream)
        ended = True

    number = 0
    try:
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            if ended:
                raise csv.Error("the text ended inside a cell")
            number += 1
            yield row
    except csv.Error as error:
        raise MonitorError(
            f"{name}, row {number + 1}: a cell does not end. Look for an unclosed quotation mark."
        ) from error


def _has_row_names(text: bytes, start: int, delimiter: str, width: int) -> bool:
    """R's write.table numbers the rows in quotes, and gives that column no name."""
    if not text.startswith(f'"1"{delimiter}'.encode(), start):
        return False
    lines = text[start : start + HEAD_BYTES].decode(errors="ignore").split("\n", 2)[:2]
    return all(len(row) == width + 1 for row in _head(lines, delimiter))


def _split_regular(
    name: str, text: bytes, start: int, header: TextRow, header_row: int, delimiter: str
) -> CellGrid | None:
    """The fast way, for a body in which every row is as wide as the header."""
    lines = text.count(b"\n", start)
    check_size(name, lines, len(header))
    if delimiter == " ":
        return None
    names = [str(index) for index in range(len(header))]
    coded_text = pyarrow.dictionary(pyarrow.int32(), pyarrow.string())
    try:
        body = pyarrow.csv.read_csv(
            pyarrow.BufferReader(pyarrow.py_buffer(text).slice(start)),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=BLOCK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=True
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, coded_text)),
        )
    except pyarrow.ArrowInvalid:
        return None
    if not body.num_rows or (b'"' in text and not _quotes_are_plain(text, body, delimiter)):
        return None

    def column(index: int) -> CellColumn:
        cells = body.column(index).unify_dictionaries().chunks
        codes = np.concatenate([np.from_dlpack(chunk.indices) for chunk in cells], dtype=np.int32)
        return CellColumn(cells[0].dictionary.to_pylist(), codes)

    def variety(index: int) -> int:
        return max(len(chunk.dictionary) for chunk in body.column(index).chunks)

    rows = np.arange(body.num_rows) + header_row + 1
    return CellGrid(name, header, header_row, rows, column, delimiter, variety)


def _quotes_are_plain(text: bytes, body: pyarrow.Table, delimiter: str) -> bool:
    """Arrow lets the last quotation stay open, and sees none that follows a blank."""
    last = body.columns[-1].chunks[-1]
    if last.dictionary[last.indices[-1].as_py()].as_py().endswith("\n"):
        return False
    if f'{delimiter} "'.encode() not in text:
        return True
    chunks = (chunk for column in body.columns for chunk in column.chunks)
    return not any(cell.startswith(' "') for each in chunks for cell in each.dictionary.to_pylist())
