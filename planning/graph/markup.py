"""SVG and HTML as trees of elements. Text is escaped when the tree is written, so no caller has to."""

import re
from xml.etree.ElementTree import Element, fromstring, tostring

SVG_NAMESPACE = "http://www.w3.org/2000/svg"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, *children: Element | str, **attributes: str | int) -> Element:
    """A string among the `children` is always text. `font_size` gives the attribute font-size, and `class_` class."""
    made = Element(tag)
    for name, value in attributes.items():
        made.set(name.rstrip("_").replace("_", "-"), _writable(str(value)))
    for part in children:
        if not isinstance(part, str):
            made.append(part)
        elif len(made):
            made[-1].tail = (made[-1].tail or "") + _writable(part)
        else:
            made.text = (made.text or "") + _writable(part)
    return made


def svg_text(drawing: Element) -> str:
    return tostring(drawing, encoding="unicode")


def html_text(page: Element) -> str:
    return f"<!doctype html>{tostring(page, encoding='unicode', method='html')}\n"


def inline_svg(text: str) -> Element:
    """What `svg_text` wrote, as part of an HTML page, where elements have no namespace."""
    drawing = fromstring(text)
    for part in drawing.iter():
        part.tag = part.tag.removeprefix("{" + SVG_NAMESPACE + "}")
    return drawing


def _writable(text: str) -> str:
    """XML has no way to write most control characters, even escaped."""
    return text if text.isprintable() else _NOT_IN_XML.sub("\ufffd", text)
