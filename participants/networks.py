"""The networks and managers that a new installation starts with. Their lines of route come from the rules."""

from typing import Any

from django.db import connection, transaction

from participants.models import Network, Organisation

_NETWORKS = (
    ("nr", "Network Rail", "NR", "Network Rail", "national"),
    ("ccos", "Crossrail core (CCOS)", "RFLI", "RfL Infrastructure", "ccos"),
    ("hal", "Heathrow", "HAL", "Heathrow Airport", "heathrow"),
)


@transaction.atomic
def create_networks(**signal: Any) -> None:
    if Network._meta.db_table not in connection.introspection.table_names() or Network.objects.exists():
        return
    for code, name, manager_code, manager_name, rounding in _NETWORKS:
        manager, _ = Organisation.objects.get_or_create(code=manager_code, defaults={"name": manager_name})
        Network.objects.create(
            code=code, name=name, manager=manager, rounding=rounding, follows_national_rules=code == "nr"
        )
    Network.objects.get(code="hal").agents.add(Organisation.objects.get(code="NR"))
