"""Whether what the checks found lets silence accept a request, and if not, what would mend that."""

from dataclasses import dataclass

from planning.checks.findings import Report


@dataclass(frozen=True)
class Reason:
    """Two sentences: what bars deemed acceptance, naming the train or leg, and what would mend it."""

    bar: str
    mend: str

    def __str__(self) -> str:
        return f"{self.bar} {self.mend}"


@dataclass(frozen=True)
class Deeming:
    reasons: tuple[Reason, ...] = ()

    @property
    def would_accept(self) -> bool:
        return not self.reasons


def would_deem(report: Report, *, booked_times_count: bool) -> Deeming:
    """`booked_times_count` is the network's setting: a leg no quicker than its booked time counts as checked."""
    found = [
        Reason(bar=group[0].message, mend="Change the train so that this is no longer found.")
        for group in report.problems
        if group[0].rule != "srt_surplus"
    ]
    unchecked = [
        Reason(bar=f"Not checked: {item['reason']}", mend="The manager must check this, and answer.")
        for item in report.not_checked
    ]
    return Deeming((*found, *unchecked))
