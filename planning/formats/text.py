"""Reading a user's file within the size limit, and decoding it."""

import codecs
import re
from pathlib import Path
from typing import IO

from planning.errors import InputError

MAX_FILE_MB = 20
MAX_FILE_BYTES = MAX_FILE_MB * 1024 * 1024

# How a file begins if it is a zip, which XLSX and DOCX are, and if it is an XLS, a DOC or protected by a password.
ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# ½, an accented letter, a dash or a curly quote in UTF-8, which read as Windows-1252 would be garbled.
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\xa0-\xbf]|\xe2\x80[\x90-\xa6]")


def read_limited(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path.name} is over the limit of {MAX_FILE_MB} MB.")
    return content


def decode(content: bytes) -> str:
    """By byte-order mark, then as UTF-8, then as Windows-1252. Statistical detection garbles ½."""
    for encoding in encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and _UTF8_LETTER.search(content):
                line = content.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"Line {line} has a damaged character, in a file that is otherwise UTF-8. Type it again."
                ) from error
            continue
        if "\0" not in text:
            return text
    raise InputError("The file is not text in a known encoding. Save it as CSV UTF-8 or as XLSX.")


def encodings(content: bytes) -> list[str]:
    """The encodings to try, in order."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return [encoding]
    # In UTF-16 with no mark, every other byte of English text is zero.
    start = content[:200]
    for high_bytes, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) * 0.8:
            return [encoding]
    return ["utf-8", "cp1252"]


def read_upload(file: IO[bytes] | None) -> bytes:
    if file is None:
        raise InputError("Choose a file.")
    content = file.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"The file is over the limit of {MAX_FILE_MB} MB.")
    return content
