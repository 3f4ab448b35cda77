"""Booked running times against the SRTs (National 1.4), from the rules and from BPLAN."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from planning.checks.booked_legs import LegsWithNoSrt
from planning.checks.findings import Finding, Report, Severity, Train
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.durations import show_duration
from planning.phrases import counted
from planning.rules import PATTERNS, Link, Rules
from planning.rules.leg_srts import Choice, SrtLeg, choices, legs_of, own_on_line
from planning.trains.schedule import TimingPoint, show_time
from planning.values import value_object

NO_SRTS = "Running times where no SRTs are loaded. Outside the Crossrail core they are in BPLAN's TLK table."
MISSING = "Running times over the legs whose SRT is missing."
PART_LOADED = "Running times for which the loaded part of BPLAN has no SRT."
TOO_EARLY = "Running times with no SRT in BPLAN, on dates before the timetable that it was extracted for."
UNKNOWN_LOAD = "Running times where the timing load is not given, or fits none in BPLAN's TLD table."


def check_running_times(trains: list[Train], rules: Rules, report: Report) -> None:
    surpluses: list[_Surplus] = []
    for train in trains:
        if train.subject:
            _check_train(train, rules, report, surpluses)
    if surpluses:
        report.add(_summary(surpluses, rules))


def _check_train(train: Train, rules: Rules, report: Report, surpluses: list["_Surplus"]) -> None:
    has_srts = [rules.has_srts_at(point.location) for point in train.schedule.points]
    untimed = LegsWithNoSrt(train, rules, report)
    if any(has_srts) or rules.booked:
        for index, (start, end, leg) in enumerate(legs_of(train.schedule)):
            running = end.reached - start.left - start.allowances
            if has_srts[index] and has_srts[index + 1]:
                _Run(
                    train=train,
                    start=start,
                    running=running,
                    leg=leg,
                    rules=rules,
                    report=report,
                    surpluses=surpluses,
                    untimed=untimed,
                ).check()
            else:
                untimed.add(
                    reason=NO_SRTS,
                    start=start,
                    leg=leg,
                    running=running,
                    dates=train.dates,
                )
    else:
        untimed.add_every_leg(NO_SRTS)
    untimed.close()


@value_object
class _Surplus:
    """Time over the SRT on one leg of a CIF schedule."""

    train: Train
    link: tuple[str, str]
    seconds: int


@dataclass(slots=True)
class _Run:
    """One train over one leg. `running` is its booked time less the allowances."""

    train: Train
    start: TimingPoint
    running: int
    leg: SrtLeg
    rules: Rules
    report: Report
    surpluses: list[_Surplus]
    untimed: LegsWithNoSrt

    @property
    def name(self) -> str:
        return f"{self.rules.label(self.leg.origin)} to {self.rules.label(self.leg.destination)}"

    def check(self) -> None:
        # Runs of dates with the same SRTs are judged together, so that each gives one finding.
        periods: dict[tuple[int, ...], Choice] = {}
        for choice in choices(self.rules, self.leg):
            if dates := self.train.dates & choice.dates:
                srts = [self.srt(link) for link in choice.links]
                least_and_most = (min(srts), max(srts)) if srts else ()
                if alike := periods.get(least_and_most):
                    dates |= alike.dates
                periods[least_and_most] = Choice(dates, choice.links)
        for dates, links in periods.values():
            if links:
                self.compare(links, dates)
            elif self.rules.lists_srts_at(self.leg.origin) and self.rules.lists_srts_at(self.leg.destination):
                self.not_in_the_rules(dates)
            else:
                self.not_in_bplan(dates)

    def skip(self, reason: str, dates: Dates) -> None:
        self.untimed.add(
            reason=reason,
            start=self.start,
            leg=self.leg,
            running=self.running,
            dates=dates,
        )

    def srt(self, link: Link) -> int:
        return link.seconds[self.leg.pattern]

    def compare(self, links: Sequence[Link], dates: Dates) -> None:
        """Several lines or timing loads may fit. Only a time under the least of their SRTs is a certain breach."""
        least = min(links, key=self.srt)
        most = max(links, key=self.srt)
        if self.running < self.srt(least):
            has_several_loads = len({link.timing_loads for link in links}) > 1
            why = " That is the least of those for the timing loads that it may be." if has_several_loads else ""
            self.against(least, dates, rule="srt", severity="error", verdict="is under the SRT", why=why)
        elif self.running < self.srt(most):
            self.under_some(links, most, dates)
        elif self.running > self.srt(most):
            self.over_all(most, dates)

    def under_some(self, links: Sequence[Link], most: Link, dates: Dates) -> None:
        """The time meets some of the SRTs that may be the leg's, but not the longest."""
        if any(link.line != most.line for link in links):
            line = f"line {most.line}" if most.line else "uncoded line's"
            self.against(
                most, dates, rule="srt", severity="warning", verdict=f"names no line and is under the {line} SRT"
            )
        elif self.leg.traction.is_cif:
            # Which load CIF means cannot be found out from the file, so a warning would be of no use.
            reason = "Running times that meet the SRT of some, but not all, of the timing loads that CIF may mean."
            message = f"{self.train} may be under its SRT from {self.name}, as CIF fits several timing loads."
            mend = f"Allow it {show_duration(self.srt(most))}, or name its timing load in a spreadsheet."
            risk = self.train.risk(message, self.leg.origin, self.leg.destination, mend)
            self.report.skip("srt", reason, self.train, risk=risk)
        else:
            verdict = f"is under the {most.timing_loads[0]} SRT"
            why = " Other timing loads fit too, so name the one that you mean."
            self.against(most, dates, rule="srt", severity="warning", verdict=verdict, why=why)

    def over_all(self, most: Link, dates: Dates) -> None:
        if self.leg.traction.is_cif:
            self.surpluses.append(_Surplus(self.train, (most.origin, most.destination), self.running - self.srt(most)))
        else:
            verdict = "has spare time, shown as no allowance, over the SRT"
            self.against(most, dates, rule="srt_surplus", severity="warning", verdict=verdict)

    def not_in_the_rules(self, dates: Dates) -> None:
        leg = self.leg
        on_line = own_on_line(self.rules, self.leg)
        timed = [link for link in on_line if leg.pattern in link.seconds]
        if not self.rules.own_links(leg.origin, leg.destination):
            self.missing(dates, "error", "any train", "Check that no timing point between them is left out.")
        elif not timed:
            self.missing(dates, "error", PATTERNS[leg.pattern] + ("" if on_line else f" on line {leg.line}"))
        else:
            for_all_units = [link for link in timed if link.all_units]
            if leg.traction.load:
                loads = " and ".join(dict.fromkeys(load for link in timed for load in link.timing_loads))
                advice = f"The SRTs there were calculated for {loads}."
                self.missing(dates, "warning" if for_all_units else "error", f"timing load {leg.traction}", advice)
            else:
                self.skip(UNKNOWN_LOAD, dates)
            if for_all_units and self.running < min(map(self.srt, for_all_units)):
                self.compare(for_all_units, dates)

    def not_in_bplan(self, dates: Dates) -> None:
        """Only the whole TLK table can show that an SRT is missing."""
        leg = self.leg
        catalogue = self.rules.catalogue
        if not (catalogue and catalogue.times(leg.origin) and catalogue.times(leg.destination)):
            self.skip(NO_SRTS, dates)
            return
        table = catalogue.tables["TLK"]
        links = catalogue.links(leg.origin, leg.destination)
        codes = catalogue.loads.among({link.timing_loads[0] for link in links}, leg.traction)
        if not table.whole or (leg.traction.is_cif and not codes):
            self.skip(UNKNOWN_LOAD if table.whole else PART_LOADED, dates)
            return
        if earlier := dates.before(table.as_at):
            self.skip(TOO_EARLY, earlier)
        if not (dates := dates - earlier):
            return
        for_load = [link for link in links if link.timing_loads[0] in codes]
        timed = [link for link in for_load if leg.pattern in link.seconds]
        line = leg.line or leg.carried
        if not links:
            self.missing(dates, "error", "any train", "Check that no timing point between them is left out.")
        elif not for_load:
            self.missing(dates, "error", f"timing load {leg.traction}")
        elif not timed:
            self.missing(dates, "error", f"timing load {leg.traction}, {PATTERNS[leg.pattern]}")
        elif any(link.line in ("", line) or not line for link in timed):
            self.missing(dates, "error", f"timing load {leg.traction} on these dates")
        else:  # a carried code is only the likely meaning of a blank
            self.missing(dates, "error" if leg.line else "warning", f"timing load {leg.traction} on line {line}")

    def against(self, link: Link, dates: Dates, *, rule: str, severity: Severity, verdict: str, why: str = "") -> None:
        """Reports the booked time against this SRT. `verdict` completes "the booked time …"."""
        net = f" after {show_duration(self.start.allowances)} of allowances" if self.start.allowances else ""
        load = f", {link.timing_loads[0]}" if link.in_bplan else ""
        value = f"{show_duration(self.srt(link))} ({PATTERNS[self.leg.pattern]}{load})"
        problem = f"{self.name}: the booked time {verdict} of {value}"
        message = f"is booked {show_duration(self.running)}{net} from {self.name}. The SRT is {value}.{why}"
        self.add(
            rule=rule,
            severity=severity,
            problem=problem,
            message=message,
            dates=dates,
            link=link,
        )

    def missing(self, dates: Dates, severity: Severity, what: str, advice: str = "") -> None:
        """Reports that there is no SRT for `what`."""
        message = f"runs from {self.name}, where there is no SRT for {what}. {advice}".strip()
        if self.rules.booked and (booked := self.rules.booked.of(self.leg)):
            message += f" As evidence, the time booked for like trains in the working timetable is {booked}."
        self.add(
            rule="missing_srt",
            severity=severity,
            problem=f"{self.name}: there is no SRT for {what}",
            message=message,
            dates=dates,
            link=None,
        )
        self.report.skip("srt", MISSING, self.train)

    def add(self, rule: str, severity: Severity, problem: str, message: str, dates: Dates, link: Link | None) -> None:
        self.report.add(
            Finding(
                rule=rule,
                severity=severity,
                problem=problem,
                message=f"{self.train} at {show_time(self.start.left)} {message}",
                clause=link.clause if link else "National 1.4.3, 1.13",
                location=self.leg.origin,
                to=self.leg.destination,
                train=self.train.headcode,
                uid=self.train.uid,
                required_seconds=self.srt(link) if link else None,
                actual_seconds=self.running,
                dates=dates,
                pattern=self.leg.pattern,
                timing_load=self.leg.traction.load,
                line=self.leg.line or None,
                case=link.case if link and link.case else None,
            )
        )


def _summary(surpluses: list[_Surplus], rules: Rules) -> Finding:
    """CIF has no field for adjustments, so most of its surpluses are innocent, and they are told as one."""
    commonest = Counter(surplus.link for surplus in surpluses).most_common(3)
    places = "; ".join(
        f"{rules.label(origin)} to {rules.label(destination)}, {counted(legs, 'leg')}"
        for (origin, destination), legs in commonest
    )
    trains = counted(len({surplus.train for surplus in surpluses}), "train")
    message = (
        f"Time over the SRT that no allowance explains: {counted(len(surpluses), 'leg')} of {trains}, "
        f"by up to {show_duration(max(surplus.seconds for surplus in surpluses))}. "
        f"CIF does not show adjustments, which may be the cause. Most are at {places}."
    )
    problem = "Some legs have spare time, shown as no allowance, over the SRT"
    (origin, destination), _ = commonest[0]
    return Finding(
        rule="srt_surplus",
        severity="warning",
        problem=problem,
        message=message,
        clause="National 1.4.4",
        location=origin,
        to=destination,
    )


CHECKS = (
    Check(
        subject="running times",
        run=check_running_times,
        finds={
            "srt": ("Booked time, less the leg's allowances, is under the SRT", "National 1.4"),
            "srt_surplus": (
                "Booked time, less the leg's allowances, is over the SRT. A warning, given once for a whole CIF file",
                "National 1.4",
            ),
            "booked_time": (
                "With no SRT loaded, a leg is quicker than any booked in the working timetable. A warning",
                "National 1.4",
            ),
            "missing_srt": (
                "No SRT for the link, line, timing load or stopping pattern, where all the route's SRTs are loaded",
                "National 1.4.3, 1.13",
            ),
        },
    ),
)
