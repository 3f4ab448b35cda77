"""What users and monitors see of mail."""

from django.test import Client

from consultations.models import Event, Mail
from consultations.models.mail import BounceMailbox
from tests.consultations.over_the_api import shown


def notices(world, case, code):
    rows = world.api("NR").get(f"/api/v1/cases/{case}/notices/").json()["results"]
    return [row for row in rows if row["organisation"] == code]


def standing(world, case, code):
    (row,) = (row for row in shown(world, "NR", case)["consultees"] if row["organisation"] == code)
    return row["position"], row["may_appeal"]


def problems():
    return " ".join(Client().get("/health/").json()["problems"])


def all_that_is_kept(caplog):
    rows = [*Mail.objects.values(), *Event.objects.values("data"), *BounceMailbox.objects.values()]
    return f"{rows} {caplog.text} {problems()}"
