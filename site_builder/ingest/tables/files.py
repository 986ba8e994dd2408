"""From a file of any format to its cells. The content decides, whatever the file is named."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from site_builder.ingest.tables.cells import CellGrid
from site_builder.ingest.tables.declaration import TableOptions
from site_builder.ingest.tables.faults import LONGEST_CHOICE, check_limit, listed, quoted
from site_builder.ingest.tables.header_row import HeaderFinder
from site_builder.ingest.tables.records import read_json
from site_builder.model import limits
from site_builder.model.errors import MonitorError

STANDARD_INPUT = Path("-")
BLOCK_BYTES = 1 << 20
UNPACKED = "bytes when unpacked"
BYTES_AT_ONCE = 1 << 22
TABLE_SUFFIXES = {
    ".csv",
    ".tsv",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".parquet",
    ".gz",
    ".xz",
    ".bz2",
}
TEXT_SUFFIXES = {".txt", ".tab", ".dat", ""}
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.error)
ZIP, PARQUET, XLS = (b"PK\x03\x04", b"PK\x05\x06"), b"PAR1\x15", b"\xd0\xcf\x11\xe0"
COMPRESSIONS = {"gzip": rb"\x1f\x8b", "xz": rb"\xfd7zXZ\x00", "bzip2": rb"BZh[1-9]1AY&SY"}
# Such as a csv.gz in a zip archive.
MOST_PACKINGS = 2


def display_name(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def read_bytes(path: Path) -> bytes:
    name = display_name(path)
    try:
        if path == STANDARD_INPUT:
            return read_within_limit(name, sys.stdin.buffer)
        check_limit(name, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            return read_within_limit(name, stream)
    except OSError as error:
        raise MonitorError(f"{name}: cannot be read ({error.strerror}). Check the path.") from error


def read_within_limit(name: str, stream: BinaryIO, unit: str = "bytes") -> bytes:
    """A pipe does not tell its size beforehand, and neither does a compressed file."""
    content = io.BytesIO()
    while block := stream.read(min(BLOCK_BYTES, limits.MAX_FILE_BYTES + 1)):
        content.write(block)
        check_limit(name, content.tell(), limits.MAX_FILE_BYTES, unit)
    return content.getvalue()


def decompressed(name: str, content: bytes, kind: str) -> bytes:
    opener = {"gzip": gzip.open, "xz": lzma.open, "bzip2": bz2.open}[kind]
    try:
        with opener(io.BytesIO(content)) as stream:  # type: ignore[operator]
            return read_within_limit(name, stream, UNPACKED)
    except MonitorError:
        raise
    except DAMAGE as error:
        raise MonitorError(f"{name}: the {kind} file is damaged or cut short.") from error


class ZipArchive:
    """A zip file, which may also be a workbook. Nothing is ever written to the disk."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        entries = content.count(b"PK\x01\x02")
        check_limit(name, entries, limits.MAX_ARCHIVE_FILES, "files in an archive")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except DAMAGE as error:
            raise self._damaged() from error
        self.files = [entry.filename for entry in self._zip.infolist() if not entry.is_dir()]

    def table(self, chosen: str | None) -> tuple[str, str | None]:
        """The file that holds the table, and what is left of `--sheet` for a workbook in it."""
        paths = {name: PurePosixPath(name.casefold()) for name in self.files}
        paths = {name: path for name, path in paths.items() if not path.name.startswith(".")}
        wanted = (chosen or "").casefold()
        for name, path in paths.items():
            if wanted.startswith(f"{path}/"):
                return name, wanted.removeprefix(f"{path}/")
        named = [n for n, path in paths.items() if wanted in (str(path), path.name, path.stem)]
        tables = [name for name, path in paths.items() if path.suffix in TABLE_SUFFIXES]
        tables = tables or [name for name, path in paths.items() if path.suffix in TEXT_SUFFIXES]
        if found := [name for name in named if name in tables] or named:
            tables, chosen = found, None
        if len(tables) == 1:
            return tables[0], chosen
        if not tables:
            files = listed(self.files) or "nothing"
            raise MonitorError(f"{self.name}: the archive holds no table, but {files}.")
        raise MonitorError(
            f"{self.name}: the archive holds {listed(tables, LONGEST_CHOICE)}. Choose with --sheet."
        )

    def read(self, file: str) -> bytes:
        entry = self._zip.getinfo(file)
        check_limit(self.name, entry.file_size, limits.MAX_FILE_BYTES, UNPACKED)
        return b"".join(self._blocks(entry))

    def check_whole(self) -> None:
        """For a parser that unpacks it by itself: no entry holds more than it declares."""
        entries = self._zip.infolist()
        declared = sum(entry.file_size for entry in entries)
        check_limit(self.name, declared, limits.MAX_FILE_BYTES, UNPACKED)
        for entry in entries:
            for _ in self._blocks(entry):
                pass

    def _blocks(self, entry: zipfile.ZipInfo) -> Iterator[bytes]:
        """Only deflate can be unpacked a block at a time. A wrong size fails the checksum."""
        is_usual = entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if entry.flag_bits & 1 or not is_usual:
            raise MonitorError(
                f"{self.name}: {quoted(entry.filename)} has a password or an unusual compression. "
                "Unpack it first."
            )
        try:
            with self._zip.open(entry) as stream:
                while block := stream.read(BYTES_AT_ONCE):
                    yield block
        except DAMAGE as error:
            raise self._damaged() from error

    def _damaged(self) -> MonitorError:
        return MonitorError(
            f"{self.name}: the workbook or archive is damaged or cut short. Fetch or save it again."
        )


# Each parser is imported only when needed, since importing takes longer than most files.


@dataclass(frozen=True)
class TableFile:
    name: str
    content: bytes
    sheet: str | None
    kind: str = ""


def read_grid(
    path: Path, options: TableOptions, find_header: HeaderFinder, needed: list[str] | None = None
) -> CellGrid:
    """A file from which only the `needed` columns are read must have whole rows."""
    file = _unpacked(TableFile(display_name(path), read_bytes(path), options.sheet))
    if file.kind == "parquet":
        from site_builder.ingest.tables.frames import read_parquet

        return read_parquet(file.name, file.content, options, needed)
    if file.kind != "text":
        from site_builder.ingest.tables.workbook import read_workbook

        return read_workbook(file.name, file.content, file.kind, file.sheet, find_header)
    from site_builder.ingest.tables.delimited import as_utf8, read_delimited

    text = as_utf8(file.name, file.content, options.encoding, stray_bytes=needed is not None)
    if re.match(rb'\s*((```|//).*\s+)?(\{\s*"|\[\s*[]{\[])', text):
        return read_json(file.name, text)
    return read_delimited(file.name, text, find_header, ragged=needed is None)


def _unpacked(file: TableFile) -> TableFile:
    for _ in range(MOST_PACKINGS + 1):
        if (file := _opened(file)).kind:
            return file
    raise MonitorError(f"{file.name}: the file is packed more than twice. Unpack it first.")


def _opened(file: TableFile) -> TableFile:
    """The file with its kind, or else the file that is packed in it."""
    if file.content.startswith(ZIP):
        return _opened_zip(file)
    for compression, start in COMPRESSIONS.items():
        if re.match(start, file.content):
            return replace(file, content=decompressed(file.name, file.content, compression))
    if file.content.startswith(PARQUET):
        return replace(file, kind="parquet")
    return replace(file, kind="xls" if file.content.startswith(XLS) else "text")


def _opened_zip(file: TableFile) -> TableFile:
    archive = ZipArchive(file.name, file.content)
    is_xlsx = any(name.startswith("xl/") for name in archive.files)
    if is_xlsx or "content.xml" in archive.files:
        archive.check_whole()
        return replace(file, kind="xlsx" if is_xlsx else "ods")
    inner, sheet = archive.table(file.sheet)
    return TableFile(f"{file.name}, file {quoted(inner)}", archive.read(inner), sheet)
