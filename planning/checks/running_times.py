"""Booked running times against the SRTs (National 1.4)."""

from itertools import pairwise

from planning.checks.findings import Finding, Report, Severity, Train
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import PATTERNS, Link, Rules
from planning.schedule import TimingPoint, show_time


def check_running_times(trains: list[Train], rules: Rules, report: Report) -> None:
    for train in trains:
        if train.subject:
            for start, end in pairwise(train.schedule.points):
                _Leg(train, start, end, rules, report).check()


class _Leg:
    def __init__(self, train: Train, start: TimingPoint, end: TimingPoint, rules: Rules, report: Report) -> None:
        self.train, self.start, self.end, self.rules, self.report = train, start, end, rules, report
        self.pattern = f"{'PS'[start.stops]}-{'PS'[end.stops]}"
        self.running = end.reached - start.left - start.allowances
        self.name = f"{rules.label(start.location)} to {rules.label(end.location)}"

    def check(self) -> None:
        start, end = self.start, self.end
        if not (self.rules.has_srts_at(start.location) and self.rules.has_srts_at(end.location)):
            self.report.skip("srt", f"No SRTs are loaded for {self.name}.", self.train)
            return
        links = self.rules.links_between(start.location, end.location)
        on_line = [k for k in links if start.line and k.line == start.line] or [k for k in links if self.may_use(k)]
        timed = [link for link in on_line if self.pattern in link.seconds]
        for_load = [link for link in timed if start.timing_load in link.timing_loads]
        if not links:
            self.missing("error", "any train", "Check that no timing point between them is left out.")
        elif not timed:
            self.missing("error", PATTERNS[self.pattern] + ("" if on_line else f" on line {start.line}"))
        elif not for_load:
            loads = " and ".join(dict.fromkeys(load for link in timed for load in link.timing_loads))
            general = [link for link in timed if link.all_units]
            what = f"timing load {start.timing_load}"
            self.missing("warning" if general else "error", what, f"The SRTs there were calculated for {loads}.")
            if general and self.running < min(link.seconds[self.pattern] for link in general):
                self.compare(general)
        else:
            self.compare(for_load)

    def may_use(self, link: Link) -> bool:
        """Whether the link's SRT can be this leg's: one of them names no line, or both name the usual one."""
        if not (link.line and self.start.line):
            return True
        found = self.rules.section_between(link.origin, link.destination)
        return bool(found and any({link.line, self.start.line} <= set(k) for k in found[0].normal_lines.values()))

    def compare(self, links: list[Link]) -> None:
        """With no line stated, several SRTs may fit. Only a time under the least of them is a certain breach."""
        least, most = (pick(links, key=lambda link: link.seconds[self.pattern]) for pick in (min, max))
        if self.running < least.seconds[self.pattern]:
            self.against(least, "srt", "error", "is under the SRT")
        elif self.running < most.seconds[self.pattern]:
            self.against(most, "srt", "warning", f"names no line and is under the line {most.line} SRT")
        elif self.running > most.seconds[self.pattern]:
            self.against(most, "srt_surplus", "warning", "has spare time, shown as no allowance, over the SRT")

    def against(self, link: Link, rule: str, severity: Severity, verdict: str) -> None:
        srt = link.seconds[self.pattern]
        net = f" after {show_duration(self.start.allowances)} of allowances" if self.start.allowances else ""
        value = f"{show_duration(srt)} ({PATTERNS[self.pattern]})"
        self.add(
            rule,
            severity,
            f"{self.name}: the booked time {verdict} of {value}",
            f"{self.who()} is booked {show_duration(self.running)}{net} from {self.name}. The SRT is {value}.",
            link.clause,
            srt,
        )

    def missing(self, severity: Severity, what: str, advice: str = "") -> None:
        problem = f"{self.name}: there is no SRT for {what}"
        message = f"{self.who()} runs from {self.name}, where there is no SRT for {what}. {advice}".strip()
        self.add("missing_srt", severity, problem, message, "National 1.4.3, 1.13", None)
        self.report.skip("srt", f"{problem}.", self.train)

    def who(self) -> str:
        return f"{self.train} at {show_time(self.start.left)}"

    def add(self, rule: str, severity: Severity, problem: str, message: str, clause: str, srt: int | None) -> None:
        self.report.add(
            Finding(
                rule,
                severity,
                problem,
                message,
                clause,
                self.start.location,
                self.end.location,
                self.train.headcode,
                self.train.uid,
                required_seconds=srt,
                actual_seconds=self.running,
                dates=self.train.dates,
                pattern=self.pattern,
                timing_load=self.start.timing_load,
                line=self.start.line or None,
            )
        )


CHECKS = (
    Check(
        "running times",
        check_running_times,
        {
            "srt": ("Booked time, less the leg's allowances, is under the SRT", "National 1.4"),
            "srt_surplus": ("It is over the SRT. A warning", "National 1.4"),
            "missing_srt": ("No SRT for the link, line, timing load or stopping pattern", "National 1.4.3, 1.13"),
        },
    ),
)
