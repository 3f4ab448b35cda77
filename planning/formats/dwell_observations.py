"""A spreadsheet of observed dwells, reduced to the mean at each station (National 1.9.6)."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from planning.calculators.figures import MAX_VALUES, nearest
from planning.errors import InputError, quoted
from planning.formats.cells import parse_time
from planning.formats.tables import Layout, TableRow, read_rows
from planning.phrases import counted
from planning.trains.schedule import DAY_SECONDS

# A longer one is more likely a spreadsheet's reading of 0:38 as 38 minutes, or a train that was held.
LONGEST_MINUTES = 15
MAX_PROBLEMS = 20
MAX_NAME = 60
_SUMMARY = re.compile(r"(grand |sub-?)?totals?:?|(sum|average|mean):?|.* (total|average)", re.IGNORECASE)
LAYOUT = Layout(
    {
        "station": ("location", "place", "tiploc", "stop", "station name"),
        "dwell": ("seconds", "dwell s", "dwell secs", "dwell seconds", "dwell time", "measured", "observed"),
        "arrive": ("arrival", "arrived", "arrival time", "wheels stop"),
        "depart": ("departure", "departed", "departure time", "wheels start"),
    },
    required=("station",),
    least=2,
)


@dataclass
class _Station:
    name: str
    dwells: list[Fraction] = field(default_factory=list)

    @property
    def mean_seconds(self) -> int:
        return nearest(Fraction(sum(self.dwells), len(self.dwells)))


def read_observations(content: bytes) -> dict[str, str]:
    """As the dwell calculator's inputs, with the stations in the order in which they first appear."""
    stations: dict[str, _Station] = {}
    problems: list[str] = []
    rows = read_rows(content, LAYOUT)
    observed = [row for row in rows if not _SUMMARY.fullmatch(row.cells.get("station", ""))]
    for row in observed:
        try:
            name = " ".join(re.sub("[,;]", " ", row.cells.get("station", "")).split())
            if not (0 < len(name) <= MAX_NAME and name.isprintable()):
                raise InputError(f"give the station, in up to {MAX_NAME} ordinary characters.")
            stations.setdefault(name.casefold(), _Station(name)).dwells.append(_dwell(row))
        except InputError as error:
            problems.append(f"{row.place}: {error}")
    if len(problems) > MAX_PROBLEMS:
        problems[MAX_PROBLEMS:] = [f"There are {len(problems) - MAX_PROBLEMS:,} more bad rows."]
    if problems:
        raise InputError(*problems)
    if not 1 <= len(stations) <= MAX_VALUES:
        raise InputError(f"It must hold observations at 1 to {MAX_VALUES} stations.")
    sizes = [len(station.dwells) for station in stations.values()]
    source = f"the means of {counted(sum(sizes), 'observation')} ({', '.join(map(str, sizes))} by station)"
    if len(observed) < len(rows):
        source += f", leaving out {counted(len(rows) - len(observed), 'row')} of totals"
    return {
        "measured": " ".join(f"{station.mean_seconds}s" for station in stations.values()),
        "places": ", ".join(station.name for station in stations.values()),
        "source": source,
    }


def _dwell(row: TableRow) -> Fraction:
    cells = row.cells
    if "dwell" in cells:
        dwell = _duration(cells["dwell"])
    elif "arrive" in cells and "depart" in cells:
        dwell = Fraction((parse_time(cells["depart"]) - parse_time(cells["arrive"])) % DAY_SECONDS)
    else:
        raise InputError("give the dwell, or both the arrival and the departure.")
    if not 0 < dwell <= LONGEST_MINUTES * 60:
        raise InputError(f"a dwell of {float(dwell):g} s is nothing, or over {LONGEST_MINUTES} minutes. Correct it.")
    return dwell


def _duration(text: str) -> Fraction:
    if found := re.fullmatch(r"([1-9]\d{0,4}(?:[.,]\d{1,16})?(?:e\+0\d)?|0) ?(?:s|secs?)?", text.lower(), re.ASCII):
        return Fraction(found[1].replace(",", "."))
    if found := re.fullmatch(r"(?:(\d\d?):)?(\d\d?):([0-5]\d)", text, re.ASCII):
        hours, minutes, seconds = map(int, found.groups(default="0"))
        return Fraction(hours * 3600 + minutes * 60 + seconds)
    raise InputError(f"{quoted(text)} is not a dwell. Write it in seconds, like 38, or like 0:00:38.")
