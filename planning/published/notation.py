"""The spelling of a published cell: markup, half minutes, footnote marks, and words that lost the space between."""

import html
import re
import unicodedata
from functools import lru_cache

_SYMBOLS = '*^#$%§¥†‡~@£€•◆♥♣♠♦▼▲∆Δ∳◊¤+"\uf000-\uf8ff'
# A footnote mark.
MARK = (
    r"(?:(?<!OT)(?<!OTN)\([a-zA-Z]\)"  # (a), but not the (S) of OT(S), which is one train working with a staff
    r"|\[\d\]"
    r"|\*+|#+|\$+|\^+"  # a run of one symbol is one mark, so ** is not *
    r"|(?<![B ])\+(?!\s*[\d½])"  # a plus, but not that of AB+2
    rf"|[{_SYMBOLS.replace('+', '')}])"
)
MINUTES = r"(?:\d{1,3}(?:[.,]50?(?!\d)|\.0+(?!\d)|½)?|½)"

_STRUCK = re.compile(r"<(del|s|strike)>.*?(?:</\1>|$)|~~.*?~~", re.DOTALL | re.IGNORECASE)
_TAG = re.compile(r"</?(?:b|u|i|em|strong|ins|span|mark|sup|sub)>", re.IGNORECASE)
_MARKDOWN_BOLD = re.compile(r"(?<![\w*])\*\*([A-Za-z][^*\n]{0,200}|\d[^*\n]{0,200})(?<=[\w).])\*\*$")
_STYLE_OF_TAG = {"b": "b", "strong": "b", "**": "b", "u": "u", "i": "i", "em": "i"}
_PLAIN = str.maketrans(
    dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("“”„″", '"') | dict.fromkeys("‘’", "'") | {"⁄": "/", "∕": "/"}
)
_RAISED = {ord(letter): f"[{digit}]" for letter, digit in zip("¹²³⁴", "1234", strict=True)}


@lru_cache(maxsize=4096)
def plain(cell: str) -> str:
    """Without markup or struck-out text, and with one spelling of ½, dashes and quotation marks."""
    if not cell or (cell.isascii() and cell.isalnum()):
        return cell
    text = _STRUCK.sub(" ", cell)
    text = re.sub(r"(?i)<br ?/?>", "\n", text).translate(_PLAIN)
    text = re.sub(r"(?:<sup>1</sup>|¹)/(?:<sub>2</sub>|[₂2])", "½", text)
    text = re.sub(r"<sup>(\d)</sup>", r"[\1]", text).translate(_RAISED)
    text = _MARKDOWN_BOLD.sub(r"\1", _TAG.sub("", text))
    if ";" in text:
        text = html.unescape(text)
    text = unicodedata.normalize("NFC", text).replace("\\*", "*")
    if not text.isprintable():
        text = "".join(map(_printable, text))
    lines = (" ".join(line.split()) for line in text.split("\n"))
    text = "\n".join(filter(None, lines)).replace("1/2", "½")
    return re.sub(r"(?<=\d) ½", "½", text) if "½" in text else text


def _printable(letter: str) -> str:
    # Symbol fonts put footnote marks in the private-use area.
    if letter.isprintable() or letter == "\n" or "\uf000" <= letter <= "\uf8ff":
        return letter
    return " " if letter.isspace() else ""


def styles(cell: str) -> set[str]:
    """Which of b, u and i the cell's first words have."""
    opening = re.match(r"(?:\s|<\w+>|\*\*)*", _STRUCK.sub("", cell).lower())
    tags = set(re.findall(r"\w+|\*\*", opening[0] if opening else ""))
    return {_STYLE_OF_TAG[tag] for tag in tags if tag in _STYLE_OF_TAG}


@lru_cache(maxsize=4096)
def spaced(text: str) -> str:
    """On one line, with the spaces that a wrapped cell lost wherever they can be seen to be missing."""
    # A word that wrapped at its hyphen is one word.
    text = re.sub(r"(?<=[a-z]-)\n", "", text)
    # "ActonWest", "Slough(exclusive)" and "line.See", but not "McNeil".
    text = re.sub(r"(?<=[a-z)])(?<!\bMc)(?<!\bMac)(?=[A-Z(])|(?<=[a-z]{2}\.)(?=[A-Z])", " ", text)
    # "Junctionto" and "(exclusive)and".
    text = re.sub(r"(?:(?<=Junction)|(?<=Jn)|(?<=Connection)|(?<=[)\d]))(?=(?:to|or|and|via)\b)", " ", text)
    # "TCBSingle" and "3Stopping".
    text = re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\d)(?=[A-Z][a-z]{2})", " ", text)
    return " ".join(re.sub("[\uf000-\uf8ff]", "†", text).split())


def squashed(text: str) -> str:
    """Only its letters and figures, in lower case, for comparing text whose spaces cannot be trusted."""
    return re.sub(r"[^a-z0-9½]", "", text.lower())


def marks_in(text: str) -> set[str]:
    return set(re.findall(MARK, text))
