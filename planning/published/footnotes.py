"""The Notes cell of a headway row: which figures each note is about, and what it does to them."""

import re
from dataclasses import dataclass

from planning.durations import parse_minutes
from planning.published.figures import Figure, figure_at, qualify
from planning.published.notation import MARK, MINUTES, spaced

_DIRECTION = r"(?:DOWN\s*(?:AND|and|&)\s*UP|DOWN|UP)(?![A-Z]|\s[A-Z]{2})|(?:Down|Up)(?=:|\s*[\d½])"
_LABEL = re.compile(rf"[\s.,;:]*(?:({MARK})|({_DIRECTION}))")
_NEXT_LABEL = re.compile(rf"(?!\+){MARK}(?=\s*[\w'½])|(?<![A-Z])(?:{_DIRECTION})")
_FOLLOWING = re.compile(r"[\s.]*(?i:when\s*|if\s*)?(?=(?i:following|behind))")
_LEAD_IN = re.compile(r"(?i)[\s.,;:]*(?:(?:headway\s*)?(?:may|can|is)\s*(?:be\s*)?(?:reduced|increased)\s*to)?")
_CLAUSE_END = re.compile(
    rf"\s*(?:$|\.(?!\d)|{MARK}|{_DIRECTION}|[\d½]|Note|Applies|After |In (?:up|down)|See|Refer|TCB|Single)"
)
_ONE_TRAIN = r"(?:one\s*train\s*(?:working(?:\s*only)?|in\s*section|only)|\b(?:OTW|OTNS|OTS|OTN?\(S\)|OT\b|NST\b))"
ONE_TRAIN = re.compile(rf"(?i){_ONE_TRAIN}(?!\s*in\s*each\s*dir)")
# Only as a statement about the whole section, and not as in "contains some single line".
SINGLE_LINE = re.compile(
    r"(?:(?<!(?i:contains) )(?<!(?i:some) )(?<! on )(?<!the )(?:Single\s*[Ll]ine|SINGLE\s*LINE)"
    r"|(?:^|[,.*] ?)single\s*line)"
    r"(?!\s*(?i:between|from|junction|jn))"
)
# How a line is signalled, which the figure already says.
_SIGNALLING = re.compile(
    rf"(?i)single\s*line|{_ONE_TRAIN}|(?:but\s*)?(?:to\s*be\s*)?(?:plan(?:ned)?|timed?|treat(?:ed)?)\s*(?:as\s*)?(?:per\s*|being\s*)?"
    r"(?:AB|OTW|absolute\s*block)(?:\s*section)?|track\s*circuit\s*block|\b(?:TCB|ERTMS|ETB|TB|RETB|NSTR)|AB\s*to\s*apply"
    r"|(?:electric\s*|key\s*)?token(?:less)?(?:\s*(?:block|section|working|system))?|no\s*signal(?:man|ler)|(?:with(?:out)?\s*)?(?:train\s*)?staff"
)
# Words that never make a headway shorter.
_HARMLESS = re.compile(
    r"(?i)contains (?:some )?single line[^.]*|no pathing time[^.]*|when [^.]*(?:switched out|is closed)[^.]*"
    r"|(?:please )?(?:see|refer|note the)(?!.*(?:exception|reduc))(?:[^.]|\.\d)*|only one (?:train|signal)[^.]*"
    r"|(?:absolute block to apply )?based on (?![^.]*arriv)[^.]*depart[^.]*(?:\. ?[A-Z]\w+)?"
    r"|passing (?:loop|point)[^.]*"
    r"|(?:in (?:up|down) direction headway )?applies(?: ?(?:and )?(?:in|ex)clusive of[A-Za-z ]*)|via the [^.]*"
    r"|in (?:section in )?each direction|obtained from[^.]*|the stopping headway should be applied[^.]*"
    r"|due to[^.]*signalling|for train planning purposes this section of ?line ?should be"
)
_MINUTES_IN_PROSE = re.compile(
    rf"(?<![\w.])({MINUTES})(?=[ -]?(?:min|applies|following|if |when |at ))|(?<=to )({MINUTES})"
)


@dataclass(frozen=True)
class Footnote:
    """Either a figure for certain trains, or words. With no mark or direction it is about the whole row."""

    mark: str
    direction: str
    figure: Figure | None = None
    words: str = ""
    # The trains that the figures with its mark are for.
    following: str = ""

    @property
    def is_signalling(self) -> bool:
        return not (self.figure or self.following) and not re.search(r"\w", _without_signalling(self.words))

    def may_shorten(self, figure: Figure) -> bool:
        """True unless the words can be seen not to. A value that they may shorten gives warnings only."""
        stated = re.findall(rf"AB ?\+ ?({MINUTES})", self.words)
        if any(_seconds(minutes) != figure.seconds or not figure.block for minutes in stated):
            return True
        rest = _HARMLESS.sub("", _without_signalling(_HARMLESS.sub("", spaced(self.words))))
        if not re.search(r"\w", rest):
            return False
        minutes = minutes_in(self.words)
        is_longer = minutes and min(minutes) >= figure.seconds and not figure.block
        return not is_longer or bool(re.search(r"(?i)\bby\b|includes|reduc", rest) and min(minutes) != figure.seconds)


def read_footnotes(notes: str) -> list[Footnote]:
    notes = re.sub(r'"(\w[^"\n]{0,40}\w)"', r"'\1'", notes)  # a quotation, and not two marks
    found: list[Footnote] = []
    at, mark, direction = 0, "", ""
    while notes[at:].strip(" \n.,;:"):
        labels = []
        while match := _LABEL.match(notes, at):
            labels.append(match)
            at = match.end()
        if labels:
            mark = next((k[1] for k in reversed(labels) if k[1]), "")
            ways = next((k[2].lower() for k in labels if k[2]), "")
            direction = ways if ways in ("down", "up") else ""
        if clause := _clause(notes, at):
            found.append(Footnote(mark, direction, clause[0]))
            at = clause[1]
        elif mark and (label := _label(notes, at)) and _CLAUSE_END.match(notes, label[1]):
            found.append(Footnote(mark, direction, following=label[0].following))
            at = label[1]
        else:
            following = _NEXT_LABEL.search(notes, at + 1)
            end = following.start() if following else len(notes)
            if words := " ".join(notes[at:end].split()).strip(" .,;:"):
                found.append(Footnote(mark, direction, words=words))
            at = end
    return found


def read_labels(notes: str) -> tuple[list[Figure], str] | None:
    """Notes such as "Following Passenger. Following Freight", which say in order what the row's figures are for."""
    start = re.search(r"(?:^|(?<=[.\n]))\s*(?=Following)", notes)
    before = (
        notes[: start.start()] if start and not re.search(r"\w", _without_signalling(notes[: start.start()])) else ""
    )
    labels, at = [], len(before)
    while _FOLLOWING.match(notes, at):
        if not (label := _label(notes, at)):
            return None
        labels.append(label[0])
        at = label[1]
    rest = notes[at:]
    return (labels, before + rest) if not labels or _CLAUSE_END.match(rest) else None


def minutes_in(words: str) -> list[int]:
    text = re.sub(r"(?<=[a-z])(?=[\d½])", " ", spaced(words))
    return [_seconds(one or other) for one, other in _MINUTES_IN_PROSE.findall(text)]


def _label(notes: str, at: int) -> tuple[Figure, int] | None:
    start, label = _FOLLOWING.match(notes, at), Figure(0)
    end = qualify(label, notes, start.end(), is_footnote=True) if start else None
    return (label, end) if end and label.following else None


def _clause(notes: str, at: int) -> tuple[Figure, int] | None:
    lead_in = _LEAD_IN.match(notes, at)
    start = lead_in.end() if lead_in else at
    if not (found := figure_at(notes, start, is_footnote=True)):
        return None
    figure, end = found
    is_about_the_first = re.search(r"(?i)following|behind", notes[start:end])
    figure.has_unit = False  # a figure in a footnote can run into a struck-out one too
    is_exact = is_about_the_first and figure.following and figure.is_plausible and _CLAUSE_END.match(notes, end)
    return found if is_exact else None


def _without_signalling(words: str) -> str:
    return _SIGNALLING.sub("", re.sub(rf"(?<=AB) ?\+ ?{MINUTES}", "", spaced(words)))


def _seconds(minutes: str) -> int:
    return parse_minutes(minutes) if len(minutes.rstrip("½")) < 3 or not minutes[2].isdigit() else 0
