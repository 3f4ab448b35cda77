"""Short ways to read a case and to act on it through the API."""

from consultations.models import Mail


def shown(world, who, case):
    response = world.api(who).get(f"/api/v1/cases/{case}/")
    assert response.status_code == 200
    return response.json()


def send(world, who, case, action, **data):
    return world.api(who).post(f"/api/v1/cases/{case}/actions/{action}/", data)


def done(world, who, case, action, **data):
    """Gives the case as the answer shows it."""
    response = send(world, who, case, action, **data)
    assert response.status_code == 200, response.json()
    world.work()
    return response.json()


def by_email(who, at):
    return {"on_behalf_of": who, "received_at": at, "received_by": "email"}


def deadline_of(world, reader, case, name, holder=None):
    """Its state, and when it is due to the minute."""
    deadlines = shown(world, reader, case)["deadlines"]
    (row,) = (row for row in deadlines if (row["name"], row["organisation"]) == (name, holder))
    return row["state"], row["due_at"][:16]


def lose_mail_to(world, who):
    """Its mail that is waiting is refused, and the rest is sent."""
    Mail.objects.filter(organisation=who, state="pending").update(state="failed")
    world.work()
