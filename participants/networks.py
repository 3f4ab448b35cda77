"""The networks, managers and lines of route that a new installation starts with."""

from typing import Any

from django.db import connection, transaction

from participants.models import Network, Organisation, Route

_NETWORKS = (
    ("nr", "Network Rail", "NR", "Network Rail", "national"),
    ("ccos", "Crossrail core (CCOS)", "RFLI", "RfL Infrastructure", "ccos"),
    ("hal", "Heathrow", "HAL", "Heathrow Airport", "heathrow"),
)
_ROUTES = (
    ("nr", "GW103", "Paddington to Uffington"),
    ("nr", "GW105", "Uffington to Fordgate via Box"),
    ("nr", "GW108", "Fordgate to Penzance"),
    ("nr", "GW110", "Old Oak Common West to South Ruislip"),
    ("nr", "GW200", "Didcot to Heyford"),
    ("ccos", "XR001", "Westbourne Park Junction to Pudding Mill Lane Junction"),
    ("ccos", "XR002", "Stepney Green Junction to Abbey Wood"),
    ("hal", "GW180", "Heathrow Airport Junction to Heathrow Terminals 4 and 5"),
)


@transaction.atomic
def create_networks(**signal: Any) -> None:
    if Route._meta.db_table not in connection.introspection.table_names() or Network.objects.exists():
        return
    for code, name, manager_code, manager_name, rounding in _NETWORKS:
        manager, _ = Organisation.objects.get_or_create(code=manager_code, defaults={"name": manager_name})
        Network.objects.create(
            code=code, name=name, manager=manager, rounding=rounding, follows_national_rules=code == "nr"
        )
    Network.objects.get(code="hal").agents.add(Organisation.objects.get(code="NR"))
    Route.objects.bulk_create(Route(network_id=network, code=code, name=name) for network, code, name in _ROUTES)
