"""Word documents and workbooks, with what their type shows: struck-out text is dropped, and merged cells repeat."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from planning.errors import InputError
from planning.formats.workbooks import MAX_COLUMNS, MAX_UNPACKED_MB, read_sheets

# The namespace of Word's XML, in which p is a paragraph, r a run of text, tbl a table, tr a row and tc a cell.
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_TRACKED_DELETIONS = (f"{_W}del", f"{_W}moveFrom")
_LONGEST_MERGE = 60
# Styles may be based on each other in a ring.
_LONGEST_CHAIN_OF_STYLES = 10


class _Look(NamedTuple):
    """How some text is set. The fields are named as python-docx names them."""

    strike: bool
    bold: bool
    underline: bool
    italic: bool
    superscript: bool
    double_strike: bool = False
    hidden: bool = False

    def marked(self, text: str) -> str:
        """With tags for its type, or empty if a reader of the page would leave it out."""
        if self.strike or self.double_strike or self.hidden:
            return ""
        if not text.strip():
            return text
        for tag, is_on in (("b", self.bold), ("u", self.underline), ("i", self.italic), ("sup", self.superscript)):
            if is_on:
                text = f"<{tag}>{text}</{tag}>"
        return text


def read_office(content: bytes, max_rows: int) -> list[list[str]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 1024 * 1024:
                raise InputError(f"The file unpacks to over the limit of {MAX_UNPACKED_MB} MB.")
            is_word = any(name.startswith("word/") for name in archive.namelist())
            source = _WordDocument(content).rows() if is_word else _sheet_rows(content, archive, max_rows)
            rows: list[list[str]] = []
            for row in source:
                rows.append(row)
                if len(rows) > max_rows:
                    raise InputError(f"The file is over the limit of {max_rows:,} rows. Split it into smaller files.")
            return rows
    except InputError:
        raise
    except Exception as error:  # both libraries raise many kinds of error for a damaged file
        raise InputError("The file is damaged, or is not DOCX or XLSX. Save it again as one of those.") from error


class _WordDocument:
    def __init__(self, content: bytes) -> None:
        from docx import Document  # slow to import, and a workbook does not need it

        self.document: Any = Document(io.BytesIO(content))
        self.styles = {style.style_id: style for style in self.document.styles}
        # A document has few different looks and very many runs.
        self._looks: dict[object, _Look] = {}

    def rows(self) -> Iterator[list[str]]:
        """Each row of a table, and each paragraph outside one, parted at its tabs."""
        for block in self.document.element.body.iter(f"{_W}p", f"{_W}tbl"):
            is_in_a_table = next(block.iterancestors(f"{_W}tbl"), None) is not None
            if is_in_a_table:
                continue
            if block.tag == f"{_W}p":
                yield self._text(block).split("\t")
            else:
                yield from self._table_rows(block)

    def _table_rows(self, table: Any) -> Iterator[list[str]]:
        above: list[str] = []
        for row in table.tr_lst:
            cells = [""] * min(row.grid_before, MAX_COLUMNS)
            for cell in row.tc_lst:
                text = "\n".join(self._text(paragraph) for paragraph in cell.iter(f"{_W}p"))
                if cell.vMerge == "continue" and len(cells) < len(above):
                    text = above[len(cells)]
                cells += [text] * min(cell.grid_span, MAX_COLUMNS)
            above = cells
            is_deleted = row.find(f"{_W}trPr/{_W}del") is not None
            yield [] if is_deleted else cells

    def _text(self, paragraph: Any) -> str:
        parts = []
        for run in paragraph.iter(f"{_W}r"):
            if run.getparent().tag not in _TRACKED_DELETIONS:
                symbols = "".join(chr(int(symbol.get(f"{_W}char"), 16)) for symbol in run.iter(f"{_W}sym"))
                parts.append(self._look(run, paragraph).marked(run.text + symbols))
        return "".join(parts)

    def _look(self, run: Any, paragraph: Any) -> _Look:
        """Each setting is the run's own, or else that of its style, or else that of its paragraph's style."""
        own_settings = tuple((setting.tag, setting.get(f"{_W}val")) for setting in run.iterfind(f"{_W}rPr/*"))
        key = (own_settings, paragraph.style)
        if key not in self._looks:
            from docx.text.font import Font

            fonts = [Font(run), *self._fonts(run.style), *self._fonts(paragraph.style)]
            self._looks[key] = _Look._make(_first_setting(fonts, name) for name in _Look._fields)
        return self._looks[key]

    def _fonts(self, style_id: str | None) -> Iterator[Any]:
        """Of a style, and then of those that it is based on."""
        style = self.styles.get(style_id)
        for _ in range(_LONGEST_CHAIN_OF_STYLES):
            if style is None:
                return
            yield style.font
            style = style.base_style


def _first_setting(fonts: list[Any], name: str) -> bool:
    settings = (getattr(font, name) for font in fonts)
    return bool(next((setting for setting in settings if setting is not None), False))


def _sheet_rows(content: bytes, archive: zipfile.ZipFile, max_rows: int) -> Iterator[list[str]]:
    from openpyxl import load_workbook

    values = read_sheets(content, max_rows)
    workbook: Any = load_workbook(io.BytesIO(content), read_only=True, data_only=True, rich_text=True)
    for title, rows in values.items():
        while rows and not rows[-1]:
            rows.pop()
        sheet = workbook[title]
        sheet.reset_dimensions()
        for texts, cells in zip(rows, sheet.iter_rows(), strict=False):
            for column, (text, cell) in enumerate(zip(texts, cells, strict=False)):
                if text:
                    texts[column] = _styled(text, cell)
        # A read-only sheet does not give its merged cells, and a whole one would make every cell of a vast merge.
        merges = re.findall(rb'mergeCell ref="([A-Z\d:]+)"', archive.read(sheet._worksheet_path))
        for merge in merges[:max_rows]:
            _repeat_merged_cell(rows, merge.decode())
        yield from rows


def _repeat_merged_cell(rows: list[list[str]], cell_range: str) -> None:
    from openpyxl.utils import range_boundaries

    # These count from 1, and include both ends.
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(cell_range))
    if top <= len(rows) and rows[top - 1] and right <= MAX_COLUMNS and bottom - top < _LONGEST_MERGE:
        text = rows[top - 1][left - 1]
        for texts in filter(None, rows[top - 1 : bottom]):
            texts[left - 1 : right] = [text] * (right - left + 1)


def _styled(text: str, cell: Any) -> str:
    """A cell whose parts are set differently has a list of them as its value."""
    if not isinstance(cell.value, list):
        return _look_of(cell.font).marked(text)
    return "".join(
        _look_of(cell.font).marked(part) if isinstance(part, str) else _look_of(part.font).marked(part.text)
        for part in cell.value
    )


def _look_of(font: Any) -> _Look:
    return _Look(
        strike=bool(font.strike),
        bold=bool(font.b),
        underline=bool(font.u),
        italic=bool(font.i),
        superscript=font.vertAlign == "superscript",
    )
