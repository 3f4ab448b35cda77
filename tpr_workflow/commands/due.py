"""tpr due."""

import sys
from argparse import ArgumentParser

from planning.dates.working_days import REGIONS, Calendar
from planning.errors import InputError
from planning.formats.cells import parse_instant
from planning.phrases import show_date

MAX_WORKING_DAYS = 1000


def run(name: str, arguments: list[str]) -> int:
    parser = ArgumentParser(
        "tpr due",
        description="Prints a deadline in ISO 8601, with the built-in bank holidays and a 17:00 close.",
    )
    parser.add_argument("--received", required=True, metavar="TIME", help="ISO 8601; with no offset, London time")
    parser.add_argument("--working-days", required=True, type=int, metavar="N")
    parser.add_argument("--holidays", choices=REGIONS, default="ENG", help="England and Wales (default), or Scotland")
    parser.add_argument("--explain", action="store_true", help="also give the working, on standard error")
    options = parser.parse_args(arguments)

    if not 0 <= options.working_days <= MAX_WORKING_DAYS:
        raise InputError(f"--working-days must be from 0 to {MAX_WORKING_DAYS}.")
    period = Calendar(options.holidays).within(parse_instant(options.received), options.working_days)
    print(period.due_at.isoformat())
    if options.explain:
        skipped = (f"Not counted: {show_date(day)} ({holiday})." for day, holiday in period.holidays_skipped)
        print(f"Day 0 is {show_date(period.day_zero)}.", *skipped, sep="\n", file=sys.stderr)
    return 0
