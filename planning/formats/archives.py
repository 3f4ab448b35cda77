"""A large text file as a stream, whether it is plain, gzipped or zipped."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import IO

from planning.errors import InputError, quoted
from planning.formats.text import ZIP_MARK, encodings

MB = 1024 * 1024
MAX_UNPACKED_MB = 8000
# Timetables pack to between a tenth and a fortieth of their size.
MAX_RATIO = 150
MAX_LINE = 256 * 1024
CHUNK = 2 * MB
# Allowed on top of the ratio, so that a small file that packs very well is not refused.
_RATIO_ALLOWANCE = 8 * MB
_START = 4096
_GZIP_MARK = b"\x1f\x8b"
_DOS_END_OF_FILE = b"\x1a"
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, zipfile.BadZipFile)
_MAIN_MEMBERS = (".mca", ".cfa", ".cif", ".json", ".ndjson", ".pif", ".csv", ".tsv", ".xlsx", ".gz")


class Unpacked:
    """The contents of a seekable file, which can be read once, either `whole` or in `blocks`.

    `start` is the first few kilobytes as text, which is enough to recognise the format.
    """

    def __init__(self, file: IO[bytes], max_mb: int = MAX_UNPACKED_MB) -> None:
        self._file = file
        self._max_mb = max_mb
        self.size = file.seek(0, io.SEEK_END)
        file.seek(0)
        self._chunks = self._read()
        self._first = b""
        while len(self._first) < _START and (chunk := next(self._chunks, b"")):
            self._first += chunk
        encoding = encodings(self._first)[0]
        self._wide_encoding = encoding if encoding.startswith(("utf-16", "utf-32")) else None
        self.start = self._first[:_START].decode(self._wide_encoding or "utf-8-sig", "replace").lstrip()

    @property
    def position(self) -> int:
        """How much of the file has been read, out of `size`."""
        return self._file.tell()

    def whole(self, max_mb: int) -> bytes:
        content = bytearray()
        for chunk in chain([self._first], self._chunks):
            content += chunk
            if len(content) > max_mb * MB:
                raise InputError(f"The file is over the limit of {max_mb} MB for a spreadsheet.")
        return bytes(content)

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """Whole lines, a few megabytes at a time, each block with the number of its first line."""
        line_number = 1
        unfinished_line = b""
        for chunk in self._narrow_chunks():
            text = unfinished_line + chunk
            # A carriage return at the very end may be half of a CRLF.
            cut = (text.rfind(b"\n") + 1) or (text.rfind(b"\r", 0, -1) + 1)
            block = text[:cut]
            unfinished_line = text[cut:]
            if block:
                yield line_number, block
                line_number += block.count(b"\n") or block.count(b"\r")
            if len(unfinished_line) > MAX_LINE:
                raise line_too_long(line_number)
        if last_line := unfinished_line.rstrip(_DOS_END_OF_FILE):
            yield line_number, last_line

    def _narrow_chunks(self) -> Iterator[bytes]:
        """Without a byte-order mark, and with UTF-16 and UTF-32 turned into UTF-8."""
        if not self._wide_encoding:
            yield from chain([self._first.removeprefix(codecs.BOM_UTF8)], self._chunks)
            return
        for text in codecs.iterdecode(chain([self._first], self._chunks), self._wide_encoding, "replace"):
            yield text.encode()

    def _read(self) -> Iterator[bytes]:
        total = 0
        try:
            read = self._open(self._file)
            while chunk := read(CHUNK):
                total += len(chunk)
                if total > self._max_mb * MB:
                    raise self._too_large()
                if total > MAX_RATIO * self.position + _RATIO_ALLOWANCE:
                    raise _too_dense()
                yield chunk
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError("The file is damaged, cut short or protected by a password. Fetch it again.") from error

    def _open(self, file: IO[bytes]) -> Callable[[int], bytes]:
        """The function that reads the unpacked contents."""
        mark = file.read(len(ZIP_MARK))
        file.seek(0)
        if mark == ZIP_MARK:
            archive = zipfile.ZipFile(file)
            is_workbook = "[Content_Types].xml" in archive.namelist()
            if not is_workbook:
                return self._open_main_member(archive)
            file.seek(0)
        if mark.startswith(_GZIP_MARK):
            return gzip.GzipFile(fileobj=file, mode="rb").read
        if self.size > self._max_mb * MB:
            raise self._too_large()
        return file.read

    def _open_main_member(self, archive: zipfile.ZipFile) -> Callable[[int], bytes]:
        member = _main_member(archive)
        if member.file_size > self._max_mb * MB:
            raise self._too_large()
        if member.file_size > MAX_RATIO * member.compress_size + _RATIO_ALLOWANCE:
            raise _too_dense()
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("The zip is packed in an unusual way. Unpack it, or zip it again.")
        inner = archive.open(member)
        return gzip.GzipFile(fileobj=inner).read if member.filename.endswith(".gz") else inner.read

    def _too_large(self) -> InputError:
        return InputError(f"The file is over the limit of {self._max_mb:,} MB, unpacked.")


def _too_dense() -> InputError:
    return InputError(f"The file unpacks to over the limit of {MAX_RATIO} times its size.")


def line_too_long(number: int) -> InputError:
    return InputError(f"Line {number}: it is over the limit of {MAX_LINE:,} characters.")


def _main_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    """The Rail Delivery Group's zips hold the timetable, as .MCA or .CFA, among other files."""
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith(("__MACOSX/", "."))
    ]
    likely = [member for member in members if member.filename.lower().endswith(_MAIN_MEMBERS)] or members
    if len(likely) != 1:
        names = "".join(f", {quoted(member.filename)}" for member in likely[:5])
        raise InputError(f"The zip holds {len(likely):,} files{names}. Give one file at a time, or save it as XLSX.")
    return likely[0]
