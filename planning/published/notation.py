"""The spelling of a published cell: markup, half minutes, footnote marks, and words that lost the space between."""

import html
import re
import unicodedata
from functools import lru_cache

# A run of one symbol is one mark, so ** is not *.
_SYMBOLS = '*^#$%§¥†‡~@£€•◆♥♣♠♦▼▲∆Δ∳◊¤+"\uf000-\uf8ff'
MARK = rf"(?:(?<!OT)(?<!OTN)\([a-zA-Z]\)|\[\d\]|\*+|#+|\$+|\^+|(?<![B ])\+(?!\s*[\d½])|[{_SYMBOLS.replace('+', '')}])"
MINUTES = r"(?:\d{1,3}(?:[.,]50?(?!\d)|\.0+(?!\d)|½)?|½)"

_STRUCK = re.compile(r"<(del|s|strike)>.*?(?:</\1>|$)|~~.*?~~", re.DOTALL | re.IGNORECASE)
_TAG = re.compile(r"</?(?:b|u|i|em|strong|ins|span|mark|sup|sub)>", re.IGNORECASE)
_PLAIN = str.maketrans(
    dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("“”„″", '"') | dict.fromkeys("‘’", "'") | {"⁄": "/", "∕": "/"}
)
_RAISED = {ord(letter): f"[{digit}]" for letter, digit in zip("¹²³⁴", "1234", strict=True)}


@lru_cache(maxsize=4096)
def plain(cell: str) -> str:
    """Without markup or struck-out text, and with one spelling of ½, dashes and quotation marks."""
    if not cell or (cell.isascii() and cell.isalnum()):
        return cell
    text = re.sub(r"(?i)<br ?/?>", "\n", _STRUCK.sub(" ", cell)).translate(_PLAIN)
    text = re.sub(r"(?:<sup>1</sup>|¹)/(?:<sub>2</sub>|[₂2])", "½", text)
    text = re.sub(r"<sup>(\d)</sup>", r"[\1]", text).translate(_RAISED)
    text = re.sub(r"(?<![\w*])\*\*([A-Za-z][^*\n]{0,200}|\d[^*\n]{0,200})(?<=[\w).])\*\*$", r"\1", _TAG.sub("", text))
    text = unicodedata.normalize("NFC", html.unescape(text) if ";" in text else text).replace("\\*", "*")
    if not text.isprintable():
        text = "".join(letter if _is_kept(letter) else " " * letter.isspace() for letter in text)
    text = "\n".join(filter(None, (" ".join(line.split()) for line in text.split("\n"))))
    return re.sub(r"(?<=\d) ½", "½", text.replace("1/2", "½")) if "1/2" in text or "½" in text else text


def _is_kept(letter: str) -> bool:
    # Symbol fonts put footnote marks in the private-use area.
    return letter.isprintable() or letter == "\n" or "\uf000" <= letter <= "\uf8ff"


def styles(cell: str) -> set[str]:
    """Which of b, u and i the cell's first words have."""
    opening = re.match(r"(?:\s|<\w+>|\*\*)*", _STRUCK.sub("", cell).lower())
    tags = set(re.findall(r"\w+|\*\*", opening[0] if opening else ""))
    return {{"strong": "b", "**": "b", "em": "i"}.get(tag, tag) for tag in tags} & {"b", "u", "i"}


@lru_cache(maxsize=4096)
def spaced(text: str) -> str:
    """On one line, with the spaces that a wrapped cell lost wherever they can be seen to be missing."""
    text = re.sub(r"(?<=[a-z]-)\n", "", text)
    text = re.sub(r"(?<=[a-z)])(?<!\bMc)(?<!\bMac)(?=[A-Z(])|(?<=[a-z]{2}\.)(?=[A-Z])", " ", text)
    text = re.sub(r"(?:(?<=Junction)|(?<=Jn)|(?<=Connection)|(?<=[)\d]))(?=(?:to|or|and|via)\b)", " ", text)
    text = re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\d)(?=[A-Z][a-z]{2})", " ", text)
    return " ".join(re.sub("[\uf000-\uf8ff]", "†", text).split())


def squashed(text: str) -> str:
    return re.sub(r"[^a-z0-9½]", "", text.lower())


def marks_in(text: str) -> set[str]:
    return set(re.findall(MARK, text))
