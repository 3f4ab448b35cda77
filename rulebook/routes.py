"""Keeps a line of route to consult on for each one in the rules."""

from collections.abc import Iterable
from typing import Any

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from participants.models import Network, Route
from planning import packs
from planning.rules import Rule
from rulebook.models import Edition
from rulebook.rules import values_of

# The network of each bundled pack. The first to name a route has it: the Western rules print Heathrow's branch too.
NETWORK_OF_PACK = {"heathrow": "hal", "ccos": "ccos", "western": "nr", "nwc": "nr"}
# In other kinds of rule, `route` can be just the start of a code, such as GW.
_KINDS_OF_ONE_ROUTE = ("route", "timing_point", "headway", "single_line")
_LONGEST_NAME = 120


def add_routes(values: Iterable[Rule], network: Network) -> None:
    """A route that is listed already keeps its network, and its name if it has one."""
    names: dict[str, str] = {}
    for rule in values:
        if rule.kind == "route":
            names[rule.route] = rule["name"][:_LONGEST_NAME]
        elif rule.route and rule.kind in _KINDS_OF_ONE_ROUTE:
            names.setdefault(rule.route, "")
    listed = dict(Route.objects.values_list("code", "name"))
    new = [Route(code=code, name=name, network=network) for code, name in names.items() if code not in listed]
    Route.objects.bulk_create(new, ignore_conflicts=True)
    for code, name in names.items():
        if name and listed.get(code) == "":
            Route.objects.filter(code=code).update(name=name)


def is_migrated() -> bool:
    """Whether the tables are those of the models."""
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def add_every_route(**signal: Any) -> None:
    """Runs after each migration, so that a new, an upgraded and a restored installation all have them."""
    if not is_migrated():
        return
    with transaction.atomic():
        networks = Network.objects.in_bulk()
        for pack, code in NETWORK_OF_PACK.items():
            if code in networks:
                add_routes(packs.load([pack]).values, networks[code])
        for edition in Edition.objects.filter(withdrawn="").order_by("pk").iterator(20):
            add_routes(values_of(edition), networks[edition.network_id])
