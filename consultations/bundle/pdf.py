"""Sets a bundle's sections as a paginated PDF, with contents and bookmarks."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, SimpleDocTemplate
from reportlab.platypus.tableofcontents import TableOfContents

from consultations.bundle.contents import Block, Section

_MARGIN = 20 * mm
# Splitting one paragraph over many pages is slow, so a longer line is set as several.
_LONGEST_LINE = 3000


def _style(name: str, size: float, font: str = "Regular", **more: Any) -> ParagraphStyle:
    return ParagraphStyle(name, fontName=font, fontSize=size, leading=size * 1.3, **more)


_TITLE = _style("title", 19, "Bold", spaceAfter=10)
_SECTION = _style("section", 15, "Bold", spaceBefore=16, spaceAfter=2, textColor="#12436d")
_HEADING = _style("heading", 11, "Bold", spaceBefore=9)
_NOTE = _style("note", 9, textColor="#4d565e")
_LABEL = _style("label", 9.5, "Bold", spaceBefore=3, leftIndent=10, keepWithNext=True)
_TEXT = _style("text", 9.5, leftIndent=10)
_ROW = _style("row", 9.5, spaceBefore=3, leftIndent=10)


@cache
def _letters() -> frozenset[int]:
    """Registers the fonts, and returns the characters that both have."""
    folder = files("font_source_sans_pro") / "files"
    regular: Any = TTFont("Regular", str(folder / "SourceSansPro-Regular.ttf"))
    bold: Any = TTFont("Bold", str(folder / "SourceSansPro-Bold.ttf"))
    registerFont(regular)
    registerFont(bold)
    return frozenset(regular.face.charToGlyph) & frozenset(bold.face.charToGlyph)


def _plain(text: str) -> str:
    """Text that a paragraph shows as it is, and never reads as markup."""
    known = _letters()
    return escape("".join(_drawable(character, known) for character in text))


def _drawable(character: str, known: frozenset[int]) -> str:
    """A character that the font lacks is written as its code, so that it is not lost."""
    if ord(character) in known and character >= " ":
        return character
    return " " if character.isspace() else f"[U+{ord(character):04X}]"


class _Document(SimpleDocTemplate):
    def afterFlowable(self, flowable: Flowable) -> None:
        if isinstance(flowable, Paragraph) and flowable.style is _SECTION:
            title = flowable.getPlainText()
            self.canv.bookmarkPage(title)
            self.canv.addOutlineEntry(title, title)
            self.notify("TOCEntry", (0, title, self.page, title))


def write_pdf(title: str, reference: str, sections: Sequence[Section]) -> bytes:
    story: list[Flowable] = [
        Paragraph(_plain(title), _TITLE),
        TableOfContents(levelStyles=[_style("contents", 10.5)], dotsMinLevel=0),
    ]
    for section in sections:
        story += [CondPageBreak(45 * mm), Paragraph(_plain(section.title), _SECTION)]
        story += [part for block in section.blocks for part in _block(block)]

    def foot(canvas: Any, document: Any) -> None:
        canvas.setFont("Regular", 9)
        canvas.drawString(_MARGIN, 11 * mm, reference)
        canvas.drawRightString(A4[0] - _MARGIN, 11 * mm, f"Page {document.page}")

    out = io.BytesIO()
    document = _Document(
        out,
        pagesize=A4,
        title=title,
        author="TPR Workflow",
        lang="en-GB",
        leftMargin=_MARGIN,
        rightMargin=_MARGIN,
        topMargin=_MARGIN,
        bottomMargin=_MARGIN,
    )
    document.multiBuild(story, onFirstPage=foot, onLaterPages=foot)
    return out.getvalue()


def _block(block: Block) -> Iterator[Flowable]:
    if block.heading:
        yield CondPageBreak(22 * mm)
        yield Paragraph(_plain(block.heading), _HEADING)
    if block.note:
        yield Paragraph(_plain(block.note), _NOTE)
    for row in block.rows:
        if not row.text:
            continue
        lines = [part for line in row.text.splitlines() for part in textwrap.wrap(line, _LONGEST_LINE)]
        if len(lines) == 1:
            yield Paragraph(f'<font name="Bold">{_plain(row.label)}:</font> {_plain(lines[0])}', _ROW)
        else:
            yield Paragraph(_plain(row.label), _LABEL)
            yield from (Paragraph(_plain(line), _TEXT) for line in lines)
