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
    "/",
    "/to-do/due/?page=2",
    "/cases/",
    "/cases/?page=200",
    "/cases/?stage=open",
    "/cases/?sort=title",
    "/cases/?q=dwell+slough",
    "/cases/?operator=HX&route=GW103",
    "/cases/CASE/",
    "/mail/",
    "/team/",
    "/api/v1/cases/",
    "/api/v1/cases/CASE/",
    "/api/v1/cases/CASE/events/",
    "/api/v1/deadlines/",
    "/api/v1/events/",
    "/api/v1/mail/",
)


def references(code: str) -> list[str]:
    return list(visible_cases(Organisation.objects.get(code=code)).values_list("reference", flat=True))


def run(stack: Stack, options: Namespace) -> None:
    history.build(int(100_000 * options.scale))
    stack.start()
    choose = random.Random(1)
    manager = Visitor("NR", stack.ports[0])
    operator = Visitor("GW", stack.ports[0])
    visible = {visitor: references(visitor.code) for visitor in (manager, operator)}
    print(f"p95 of {TIMES}, in ms, for the manager and for an operator who sees {len(visible[operator]):,} cases:")
    for path in PATHS:
        figures = []
        for visitor in [manager] if path == "/team/" else [manager, operator]:
            addresses = [path.replace("CASE", choose.choice(visible[visitor])) for _ in range(TIMES + 1)]
            _warm_up, *seconds = [timed(partial(visitor.get, address)) for address in addresses]
            figures.append(p95(seconds))
        print(f"  {path:<36}", *(f"{figure * 1000:6.0f}" for figure in figures))
    print(f"The web server's peak memory: {peak_mib(stack.services['web'][0])} MiB")
