"""The lines that head a table: a line of route, and the names of the columns."""

import re

from planning.published.notation import squashed

_ROUTE = re.compile(r"(?:Table [\d-]+: \w+ |For Route )?([A-Z]{2}\d{3,4}[A-Z]?)\b(?! ?(?i:sig))[ :-]*(.*)", re.DOTALL)
_HEADINGS = {
    "place": r"timingpoints?(included)?|locations?|(route)?section",
    "tiploc": r".*tiploc|nrtps",
    "down": r"down(line|direction)?|eb|eastbound",
    "up": r"up(line|direction)?|wb|westbound",
    "single": r"single(line)?",
    "code": r"(tp)?codes?",
    "notes": r"notes?|comments?|remarks",
}


def columns_in(cells: list[str], first: int, text: str, route: str) -> dict[str, int]:
    """Where each column is, if this line heads a headway or geography table. `first` is its first cell with text."""
    if len(text) > 200 or not re.search(r"(?i)notes|down|single|tiploc", text):
        return {}
    found: dict[str, int] = {}
    for index, cell in enumerate(cells):
        for name, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, squashed(cell)):
                found.setdefault(name, index)
    if "place" in found and ({"down", "up"} <= found.keys() or "single" in found):
        # Only on the Crossrail core is eastbound known to be down.
        by_compass = "down" in found and squashed(cells[found["down"]]).startswith("e")
        return {} if by_compass and not route.startswith("XR") else found
    # The cells of a heading often run together or lose letters.
    run = re.fullmatch(r"(?:.{0,12}point(?:sincluded)?){1,2}(?:down|up|(?P<code>code)|notes)+", squashed(text))
    if not run or "updown" in run[0]:
        return {}
    names = ("place", "down", "up", "code", "notes") if run["code"] else ("place", "down", "up", "notes")
    return {name: first + index for index, name in enumerate(names)}


def is_other_heading(filled: list[str]) -> bool:
    """Whether it heads a table with other columns."""
    starts = re.match(r"TIMING POINT|HEADWAY|LOCATION", filled[0]) or re.match(r"FOLLOW|DOWN|UP\b", filled[-1])
    in_capitals = all(re.match(r"[A-Z][A-Z\s]{2}|UP$", cell) for cell in filled[1:])
    return len(filled) > 1 and (bool(starts and in_capitals) or filled[0].lower() == "first movement")


def route_in(filled: list[str]) -> tuple[str, str] | None:
    """A route's code and title. A signal has a code like it, but its row has values."""
    match = _ROUTE.fullmatch(filled[0].lstrip("#* ").rstrip("*"))
    if not match or any(re.match(r"[-_\d]|AB\b|[SXFP]$", cell) for cell in filled[1:]):
        return None
    code, title = match.groups()
    # A heading that was cut short is sometimes given again, whole, in the next cell.
    again = [cell.removeprefix(code) for cell in filled[1:] if cell.startswith(code)]
    return code, again[-1] if again else " ".join([title, *filled[1:]])
