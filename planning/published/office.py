"""Word documents and workbooks, with what their type shows: struck-out text is dropped, and merged cells repeat."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from planning.errors import InputError
from planning.formats.workbooks import MAX_COLUMNS, MAX_UNPACKED_MB, read_sheets

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_TAGS = ("b", "u", "i")
_LOOKS = ("strike", "double_strike", "hidden", "bold", "underline", "italic", "superscript")
_LONGEST_MERGE = 60


def read_office(content: bytes, max_rows: int) -> list[list[str]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 1024 * 1024:
                raise InputError(f"The file unpacks to over the limit of {MAX_UNPACKED_MB} MB.")
            is_word = any(name.startswith("word/") for name in archive.namelist())
            rows: list[list[str]] = []
            for row in _word_rows(content) if is_word else _sheet_rows(content, archive, max_rows):
                rows.append(row)
                if len(rows) > max_rows:
                    raise InputError(f"The file is over the limit of {max_rows:,} rows. Split it into smaller files.")
            return rows
    except InputError:
        raise
    except Exception as error:  # both libraries raise many kinds of error for a damaged file
        raise InputError("The file is damaged, or is not DOCX or XLSX. Save it again as one of those.") from error


def _marked(text: str, *on: object) -> str:
    for tag, is_on in zip((*_TAGS, "sup"), on, strict=True):
        text = f"<{tag}>{text}</{tag}>" if is_on and text.strip() else text
    return text


def _word_rows(content: bytes) -> Iterator[list[str]]:
    from docx import Document
    from docx.text.paragraph import Paragraph
    from docx.text.run import Run

    document: Any = Document(io.BytesIO(content))
    styles = {style.style_id: style for style in document.styles}

    def fonts(style_id: str | None) -> Iterator[Any]:
        style = styles.get(style_id)
        for _ in range(10):  # styles may be based on each other in a ring
            if style is not None:
                yield style.font
                style = style.base_style

    # A document has few different looks and very many runs.
    looks: dict[object, tuple[object, ...]] = {}

    def look(element: Any, paragraph: Any) -> tuple[object, ...]:
        own = tuple((k.tag, k.get(f"{_W}val")) for k in element.iterfind(f"{_W}rPr/*"))
        if (key := (own, paragraph.style)) not in looks:
            chain = [Run(element, Paragraph(paragraph, document)).font, *fonts(element.style), *fonts(paragraph.style)]
            looks[key] = tuple(
                next((on for font in chain if (on := getattr(font, name)) is not None), False) for name in _LOOKS
            )
        return looks[key]

    def words(paragraph: Any) -> Iterator[str]:
        for element in paragraph.iter(f"{_W}r"):
            struck, twice, hidden, *shown = look(element, paragraph)
            if not (struck or twice or hidden or element.getparent().tag in (f"{_W}del", f"{_W}moveFrom")):
                symbols = "".join(chr(int(k.get(f"{_W}char"), 16)) for k in element.iter(f"{_W}sym"))
                yield _marked(element.text + symbols, *shown)

    for block in document.element.body.iter(f"{_W}p", f"{_W}tbl"):
        if next(block.iterancestors(f"{_W}tbl"), None) is not None:
            continue
        if block.tag == f"{_W}p":
            yield "".join(words(block)).split("\t")
            continue
        above: list[str] = []
        for row in block.tr_lst:
            cells = [""] * min(row.grid_before, MAX_COLUMNS)
            for cell in row.tc_lst:
                text = "\n".join("".join(words(paragraph)) for paragraph in cell.iter(f"{_W}p"))
                if cell.vMerge == "continue" and len(cells) < len(above):
                    text = above[len(cells)]
                cells += [text] * min(cell.grid_span, MAX_COLUMNS)
            above = cells
            yield [] if row.find(f"{_W}trPr/{_W}del") is not None else cells


def _sheet_rows(content: bytes, archive: zipfile.ZipFile, max_rows: int) -> Iterator[list[str]]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    values = read_sheets(content, max_rows)
    workbook: Any = load_workbook(io.BytesIO(content), read_only=True, data_only=True, rich_text=True)
    for title, rows in values.items():
        while rows and not rows[-1]:
            rows.pop()
        sheet = workbook[title]
        sheet.reset_dimensions()
        for texts, cells in zip(rows, sheet.iter_rows(), strict=False):
            texts[: len(cells)] = [text and _styled(text, cell) for text, cell in zip(texts, cells, strict=False)]
        # A read-only sheet does not give its merged cells, and a whole one would make every cell of a vast merge.
        for merged in re.findall(rb'mergeCell ref="([A-Z\d:]+)"', archive.read(sheet._worksheet_path))[:max_rows]:
            left, top, right, bottom = (edge or 1 for edge in range_boundaries(merged.decode()))
            if top <= len(rows) and rows[top - 1] and right <= MAX_COLUMNS and bottom - top < _LONGEST_MERGE:
                for texts in filter(None, rows[top - 1 : bottom]):
                    texts[left - 1 : right] = [rows[top - 1][left - 1]] * (right - left + 1)
        yield from rows


def _styled(text: str, cell: Any) -> str:
    def marked(words: str, font: Any) -> str:
        return "" if font.strike else _marked(words, font.b, font.u, font.i, font.vertAlign == "superscript")

    if not isinstance(cell.value, list):
        return marked(text, cell.font)
    return "".join(marked(k, cell.font) if isinstance(k, str) else marked(k.text, k.font) for k in cell.value)
