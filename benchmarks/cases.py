"""One user at a time reads pages and the API, among many cases."""

import random
from argparse import Namespace
from functools import partial

from benchmarks import history
from benchmarks.measuring import p95, peak_mib, timed
from benchmarks.users import Visitor
from consultations.record.visibility import visible_cases
from drills.stack import Stack
from participants.models import Organisation

TIMES = 40
PATHS = (
    *("/", "/to-do/due/?page=2", "/cases/", "/cases/?page=200", "/cases/?stage=open", "/cases/?sort=title"),
    *("/cases/?q=dwell+slough", "/cases/?operator=HX&route=GW103", "/cases/CASE/", "/mail/", "/team/"),
    *(f"/api/v1/{path}" for path in ("cases/", "cases/CASE/", "cases/CASE/events/", "deadlines/", "events/", "mail/")),
)


def references(code: str) -> list[str]:
    return list(visible_cases(Organisation.objects.get(code=code)).values_list("reference", flat=True))


def run(stack: Stack, options: Namespace) -> None:
    history.build(int(100_000 * options.scale))
    stack.start()
    choose, visitors = random.Random(1), [Visitor(code, stack.ports[0]) for code in ("NR", "GW")]
    own = {visitor: references(visitor.code) for visitor in visitors}
    print(f"p95 of {TIMES}, in ms, for the manager and for an operator who sees {len(own[visitors[1]]):,} cases:")
    for path in PATHS:
        figures = []
        for visitor in visitors[: 1 if path == "/team/" else 2]:
            paths = [path.replace("CASE", choose.choice(own[visitor])) for _ in range(TIMES + 1)]
            figures.append(p95([timed(partial(visitor.get, one)) for one in paths][1:]))
        print(f"  {path:<36}", *(f"{figure * 1000:6.0f}" for figure in figures))
    print(f"The web server's peak memory: {peak_mib(stack.services['web'][0])} MiB")
