"""tpr milestones."""

import json
from argparse import ArgumentParser

from planning.dates.milestones import ASSUMED_D_MILESTONES, D_MILESTONES, TW_MILESTONES, d_minus, tw_minus
from planning.formats.cells import parse_date
from planning.phrases import show_date


def run(name: str, arguments: list[str]) -> int:
    parser = ArgumentParser("tpr milestones", description="Prints milestone dates. Each falls at 17:00 London time.")
    parser.add_argument("day", metavar="CHANGE_DATE", help="the Sunday of a timetable change")
    parser.add_argument("--week", action="store_true", help="give TW-n for the timetable week that holds this day")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)

    day = parse_date(options.day)
    if options.week:
        rows = [(f"TW-{weeks}", tw_minus(day, weeks), what) for weeks, what in TW_MILESTONES.items()]
        note = "Assumed: National 3.1.3 can also be read as a week earlier."
    else:
        marks = dict.fromkeys(ASSUMED_D_MILESTONES, " (assumed)")
        rows = [
            (f"D-{weeks}", d_minus(day, weeks), what + marks.get(weeks, "")) for weeks, what in D_MILESTONES.items()
        ]
        note = (
            "Assumed: D-n is the Friday n weeks and 2 days before the change.\n"
            "A milestone marked (assumed) is a default, as the published rules do not give its week."
        )
    if options.json:
        print(json.dumps({label: due.isoformat() for label, due, _ in rows}))
    else:
        print(*(f"{label:<6} {show_date(due):<16} {what}" for label, due, what in rows), note, sep="\n")
    return 0
