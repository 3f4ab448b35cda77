"""Which parts of an event are words that someone wrote, and how to take some of them out.

Nothing else can be redacted, so a redaction cannot reach an outcome, a position, a date or a figure.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.functional import cached_property

from planning.audit.chain import MARK

# The keys of an event's data, and the fields of a kind's models, that hold free text.
NAMES = frozenset(
    {
        "aspects",
        "commentary",
        "comments",
        "details",
        "grounds",
        "how",
        "modification",
        "override_reason",
        "reasons",
        "remit",
        "source_data",
        "statement",
        "subject",
        "summary",
        "terms",
        "text",
        "title",
        "tried_first",
        "what_changed",
        "why",
        "wording",
    }
)
# Keys that hold a free text for each letter or item number.
_GROUPS = ("considerations", "wording")
# Keys that hold free text only in events of one code.
_IN_ONE_EVENT = {
    "answered": "answer",
    "investigation_concluded": "outcome",
    "notified": "left_out",
    "responded": "items",
    "shortened": "reason",
    "srts_decided": "answers",
}
# A shorter text, such as "Agreed.", is too common for every text that holds it to be a copy.
DISTINCTIVE = 12
_FILE_NAME = re.compile(r".+\.[A-Za-z]\w*")

Keys = tuple[str, ...]


def is_free_text(code: str, keys: Keys) -> bool:
    if not keys:
        return False
    is_in_a_group = len(keys) > 1 and keys[-2] in _GROUPS and (len(keys[-1]) == 1 or keys[-1].isdigit())
    return keys[-1] in NAMES or is_in_a_group or keys[0] == _IN_ONE_EVENT.get(code)


def texts_in(code: str, data: Any, keys: Keys = ()) -> Iterator[tuple[Keys, str]]:
    """Each text that has something left to redact, with the keys that lead to it."""
    if isinstance(data, Mapping):
        for key, value in data.items():
            yield from texts_in(code, value, (*keys, key))
    elif isinstance(data, list):
        for value in data:
            yield from texts_in(code, value, keys)
    elif isinstance(data, str) and data not in ("", MARK) and is_free_text(code, keys):
        yield keys, data


def pattern_for(words: str) -> str:
    """Matches them however the lines are broken."""
    return r"\s+".join(map(re.escape, words.split()))


@dataclass
class Eraser:
    """Takes words out of data, and remembers what it changed."""

    # Removed from any free text that holds them.
    phrases: Sequence[str] = ()
    # Removed only where they are the whole of a free text.
    whole_texts: Sequence[str] = ()
    # Removed from any text, since checks and readings name the file that they are about.
    file_names: Sequence[str] = ()
    # Each text that it has changed, with what that became.
    changed: dict[str, str] = field(default_factory=dict)

    def erased(self, data: Any, *, code: str = "", keys: Keys = ()) -> Any:
        if isinstance(data, Mapping):
            return {key: self.erased(value, code=code, keys=(*keys, key)) for key, value in data.items()}
        if isinstance(data, list):
            return [self.erased(value, code=code, keys=keys) for value in data]
        if not isinstance(data, str):
            return data
        text = data
        if is_free_text(code, keys):
            text = MARK if text in self.whole_texts else _without(self._phrases, text)
        text = _without(self._file_names, text)
        if text != data:
            self.changed[data] = text
        return text

    @cached_property
    def _phrases(self) -> re.Pattern[str] | None:
        return _any_of([pattern_for(phrase) for phrase in self.phrases])

    @cached_property
    def _file_names(self) -> re.Pattern[str] | None:
        """A name with no ending, such as "agree", could be a code."""
        return _any_of([rf"(?<!\w){re.escape(name)}(?!\w)" for name in self.file_names if _FILE_NAME.fullmatch(name)])


def _any_of(patterns: list[str]) -> re.Pattern[str] | None:
    """An earlier redaction's mark matches too, so that it is replaced whole and not broken up."""
    longest_first = sorted(patterns, key=len, reverse=True)
    return re.compile("|".join([*longest_first, re.escape(MARK)])) if patterns else None


def _without(pattern: re.Pattern[str] | None, text: str) -> str:
    return pattern.sub(MARK, text) if pattern else text
