"""The words that find a case. Only its proposal is indexed, since every party that may see the case may see that."""

import re
import unicodedata
from collections.abc import Iterable

from django.db import connection
from django.db.models import Q, QuerySet

from consultations.models import Case, SearchTerm
from consultations.record.particulars import Particulars

# The events after which a case's words may be different.
REWORDING = frozenset({"drafted", "submitted", "revised", "resubmitted", "acknowledged"})
# What a stored term starts with, for each field that can be searched.
WORD = ""
HEADCODE = "h:"
PLACE = "p:"
MOST_WORDS = 12
_REFERENCE = re.compile(r"[A-Za-z]+-[0-9]{4}-[0-9]{4,}")
_HEADCODE_SHAPE = re.compile(r"\d[a-z]\d\d")


def words_in(texts: Iterable[str]) -> list[str]:
    """Without case, accents or apostrophes, so that "Kings" finds "King's"."""
    plain = re.sub(r"['’\u0300-\u036f]", "", unicodedata.normalize("NFKD", " ".join(texts)).casefold())
    return list(dict.fromkeys(word[:40] for word in re.findall(r"[^\W_]+", plain)))


def terms_of(case: Case) -> set[str]:
    mentions = case.procedure.mentions(case)
    said = [row.text for row in case.procedure.describe(case.content)]
    particulars = Particulars.of(case.content)
    names = [case.reference, case.proposal_number, case.title, particulars.reasons, *particulars.routes]
    return {
        *words_in([*names, *said, *mentions.headcodes, *mentions.places]),
        *(HEADCODE + word for word in words_in(mentions.headcodes)),
        *(HEADCODE + word for word in words_in([*names, *said]) if _HEADCODE_SHAPE.fullmatch(word)),
        *(PLACE + word for word in words_in(mentions.places)),
    }


def index(case: Case) -> None:
    SearchTerm.objects.filter(case=case).delete()
    SearchTerm.objects.bulk_create(SearchTerm(case=case, term=term) for term in sorted(terms_of(case)))


def is_indexed(case: Case) -> bool:
    return SearchTerm.objects.filter(case=case).exists()


def matching(cases: QuerySet[Case], text: str, field: str = WORD) -> QuerySet[Case]:
    """Those in which each word starts some word of that field."""
    if field == WORD and _REFERENCE.fullmatch(text) and (exact := cases.filter(reference=text.upper())).exists():
        return exact
    words = words_in([text])
    for word in words:
        cases = cases.filter(pk__in=SearchTerm.objects.filter(_starts(field + word)).values("case"))
    return cases if words else cases.none()


def _starts(prefix: str) -> Q:
    # Each database uses its index for only one of these.
    if connection.vendor == "sqlite":
        found = Q(term__gte=prefix, term__lt=prefix + "\U0010ffff")
    else:
        found = Q(term__startswith=prefix)
    if len(prefix) == 1:  # or a search for "h" or "p" would find every headcode or place
        found &= ~Q(term__contains=":")
    return found
