"""The networks and managers that a new installation starts with. Their lines of route come from the rules."""

from typing import Any, NamedTuple

from django.db import connection, transaction

from participants.models import Network, Organisation


class _BuiltIn(NamedTuple):
    code: str
    name: str
    manager_code: str
    manager_name: str
    rounding: str


_NETWORKS = (
    _BuiltIn(
        code="nr",
        name="Network Rail",
        manager_code="NR",
        manager_name="Network Rail",
        rounding="national",
    ),
    _BuiltIn(
        code="ccos",
        name="Crossrail core (CCOS)",
        manager_code="RFLI",
        manager_name="RfL Infrastructure",
        rounding="ccos",
    ),
    _BuiltIn(
        code="hal",
        name="Heathrow",
        manager_code="HAL",
        manager_name="Heathrow Airport",
        rounding="heathrow",
    ),
)


@transaction.atomic
def create_networks(**signal: Any) -> None:
    if Network._meta.db_table not in connection.introspection.table_names() or Network.objects.exists():
        return
    for network in _NETWORKS:
        manager, _ = Organisation.objects.get_or_create(
            code=network.manager_code, defaults={"name": network.manager_name}
        )
        Network.objects.create(
            code=network.code,
            name=network.name,
            manager=manager,
            rounding=network.rounding,
            follows_national_rules=network.code == "nr",
        )
    Network.objects.get(code="hal").agents.add(Organisation.objects.get(code="NR"))
