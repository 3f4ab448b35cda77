"""A comparison in Word, in the industry's convention: new text red, deleted text green and struck through."""

import io
import re

from docx import Document
from docx.shared import RGBColor
from docx.text.paragraph import Paragraph

from planning.phrases import show_date
from planning.rules.comparison import Mark
from rulebook.comparing import Comparison

COLOURS = {"new": RGBColor(0xC0, 0x00, 0x00), "deleted": RGBColor(0x00, 0x70, 0x30)}


def as_word(comparison: Comparison) -> bytes:
    document = Document()
    document.core_properties.title = _xml_safe(comparison.title)[:255]
    document.core_properties.author = "TPR Workflow"
    document.add_heading(_xml_safe(comparison.title), 1)
    key = document.add_paragraph()
    _write(key, "new", "New text is red.")
    _write(key, "deleted", "Deleted text is green and struck through.")
    document.add_heading("Commentary", 2)
    for edition in comparison.commentary:
        document.add_heading(_xml_safe(str(edition)), 3)
        document.add_paragraph(f"In effect from {show_date(edition.starts)}.")
        if edition.commentary:
            document.add_paragraph(_xml_safe(edition.commentary))
        for subject, text in edition.wording:
            paragraph = document.add_paragraph(_xml_safe(f"{subject}: "))
            _write(paragraph, "new", text)
    if not comparison.differences:
        document.add_paragraph("No value differs.")
    for route, differences in comparison.by_route:
        document.add_heading(route, 2)
        table = document.add_table(rows=1, cols=4, style="Table Grid")
        for cell, heading in zip(table.rows[0].cells, ("Rule", "Change", "Value", "Source"), strict=True):
            cell.paragraphs[0].add_run(heading).bold = True
        for difference in differences:
            subject_cell, change_cell, value_cell, source_cell = table.add_row().cells
            subject_cell.text = difference.subject
            change_cell.text = difference.change
            source_cell.text = difference.rule.clause
            for mark, text in difference.marked():
                _write(value_cell.paragraphs[0], mark, text)
    out = io.BytesIO()
    document.save(out)
    return out.getvalue()


def _write(paragraph: Paragraph, mark: Mark, text: str) -> None:
    run = paragraph.add_run(_xml_safe(text))
    if mark != "same":
        run.font.color.rgb = COLOURS[mark]
        run.font.strike = mark == "deleted"
    paragraph.add_run(" ")


def _xml_safe(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)
