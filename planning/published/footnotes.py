"""The Notes cell of a headway row: which figures each note is about, and what it does to them."""

import re
from dataclasses import dataclass

from planning.durations import parse_minutes
from planning.published.figures import Figure, figure_at, qualify
from planning.published.notation import MARK, MINUTES, spaced

_DIRECTION = r"(?:DOWN\s*(?:AND|and|&)\s*UP|DOWN|UP)(?![A-Z]|\s[A-Z]{2})|(?:Down|Up)(?=:|\s*[\d½])"
# A footnote may begin with labels that say what it is about: a mark, a direction or both.
_LABEL = re.compile(rf"[\s.,;:]*(?:(?P<mark>{MARK})|(?P<direction>{_DIRECTION}))")
_NEXT_LABEL = re.compile(rf"(?!\+){MARK}(?=\s*[\w'½])|(?<![A-Z])(?:{_DIRECTION})")
_FOLLOWING = re.compile(r"[\s.]*(?i:when\s*|if\s*)?(?=(?i:following|behind))")
_LEAD_IN = re.compile(r"(?i)[\s.,;:]*(?:(?:headway\s*)?(?:may|can|is)\s*(?:be\s*)?(?:reduced|increased)\s*to)?")
# What may come next if a figure's words have all been read. Anything else could be a further condition on it.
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
        """Whether it says only how the line is signalled."""
        return not (self.figure or self.following) and not re.search(r"\w", _without_signalling(self.words))

    def may_shorten(self, figure: Figure) -> bool:
        """True unless the words can be seen not to. A value that they may shorten gives warnings only."""
        block_times = re.findall(rf"AB ?\+ ?({MINUTES})", self.words)
        if any(_seconds(minutes) != figure.seconds or not figure.block for minutes in block_times):
            return True
        unexplained = _HARMLESS.sub("", _without_signalling(_HARMLESS.sub("", spaced(self.words))))
        if not re.search(r"\w", unexplained):
            return False
        least_mentioned = min(minutes_in(self.words), default=None)
        if figure.block or least_mentioned is None or least_mentioned < figure.seconds:
            return True
        # A longer time may still be an amount to take off, as in "reduced by 4 minutes".
        return least_mentioned != figure.seconds and bool(re.search(r"(?i)\bby\b|includes|reduc", unexplained))


def read_footnotes(notes: str) -> list[Footnote]:
    notes = re.sub(r'"(\w[^"\n]{0,40}\w)"', r"'\1'", notes)  # a quotation, and not two marks
    found: list[Footnote] = []
    at = 0
    # A footnote with no labels of its own has those of the one before.
    mark = ""
    direction = ""
    while notes[at:].strip(" \n.,;:"):
        labels = []
        while match := _LABEL.match(notes, at):
            labels.append(match)
            at = match.end()
        if labels:
            mark = next((label["mark"] for label in reversed(labels) if label["mark"]), "")
            ways = next((label["direction"].lower() for label in labels if label["direction"]), "")
            direction = ways if ways in ("down", "up") else ""
        footnote, at = _footnote_at(notes, at, mark, direction)
        if footnote:
            found.append(footnote)
    return found


def _footnote_at(notes: str, at: int, mark: str, direction: str) -> tuple[Footnote | None, int]:
    """The footnote whose labels end here, if it has any words, and where it ends."""
    if found := _figure_for_trains_at(notes, at):
        figure, end = found
        return Footnote(mark, direction, figure), end
    if mark and (found := _trains_at(notes, at)):
        label, end = found
        if _CLAUSE_END.match(notes, end):
            return Footnote(mark, direction, following=label.following), end
    next_label = _NEXT_LABEL.search(notes, at + 1)
    end = next_label.start() if next_label else len(notes)
    words = " ".join(notes[at:end].split()).strip(" .,;:")
    return (Footnote(mark, direction, words=words) if words else None), end


def read_labels(notes: str) -> tuple[list[Figure], str] | None:
    """Notes such as "Following Passenger. Following Freight", which say in order what the row's figures are for.

    Gives those labels and the rest of the notes, or None if the notes begin in that way and are not understood.
    """
    before = ""
    start = re.search(r"(?:^|(?<=[.\n]))\s*(?=Following)", notes)
    if start and not re.search(r"\w", _without_signalling(notes[: start.start()])):
        before = notes[: start.start()]
    labels = []
    at = len(before)
    while _FOLLOWING.match(notes, at):
        if not (found := _trains_at(notes, at)):
            return None
        label, at = found
        labels.append(label)
    rest = notes[at:]
    if labels and not _CLAUSE_END.match(rest):
        return None
    return labels, before + rest


def minutes_in(words: str) -> list[int]:
    """Each number of minutes that some prose mentions, in seconds."""
    text = re.sub(r"(?<=[a-z])(?=[\d½])", " ", spaced(words))
    return [_seconds(one or other) for one, other in _MINUTES_IN_PROSE.findall(text)]


def _trains_at(notes: str, at: int) -> tuple[Figure, int] | None:
    """Words such as "following freight", as a figure with no time, and where they end."""
    if not (start := _FOLLOWING.match(notes, at)):
        return None
    label = Figure(seconds=0)
    end = qualify(label, notes, start.end(), is_footnote=True)
    return (label, end) if end and label.following else None


def _figure_for_trains_at(notes: str, at: int) -> tuple[Figure, int] | None:
    """Words such as "may be reduced to 2 following non-stop", with no further condition, and where they end."""
    lead_in = _LEAD_IN.match(notes, at)
    start = lead_in.end() if lead_in else at
    if not (found := figure_at(notes, start, is_footnote=True)):
        return None
    figure, end = found
    is_about_the_train_in_front = re.search(r"(?i)following|behind", notes[start:end])
    figure.has_unit = False  # a figure in a footnote can run into a struck-out one too
    is_exact = (
        is_about_the_train_in_front and figure.following and figure.is_plausible and _CLAUSE_END.match(notes, end)
    )
    return found if is_exact else None


def _without_signalling(words: str) -> str:
    return _SIGNALLING.sub("", re.sub(rf"(?<=AB) ?\+ ?{MINUTES}", "", spaced(words)))


def _seconds(minutes: str) -> int:
    """A number of three digits is no headway. It counts as nothing, so that it casts doubt on the figures."""
    has_three_digits = len(minutes) >= 3 and minutes[2].isdigit()
    return 0 if has_three_digits else parse_minutes(minutes)
