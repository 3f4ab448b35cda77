"""Appeals and their outcomes, through the API."""


def post(world, who, case, action, **data):
    response = world.api(who).post(f"/api/v1/cases/{case}/actions/{action}/", data)
    world.work()
    case.refresh_from_db()
    return response


def appeal(world, case, *appellants):
    for appellant in appellants:
        response = post(world, appellant, case, "appeal", grounds="It is wrong.")
        assert response.status_code == 200, response.json()


def try_to_determine(world, case, appellant, effect, outcome="upheld", **variation):
    data = {"appellant": appellant, "outcome": outcome, "effect": effect, "details": "As argued."}
    return post(world, case.network.manager_id, case, "record_appeal_outcome", **data | variation)


def determine(world, case, appellant, effect, **more):
    response = try_to_determine(world, case, appellant, effect, **more)
    assert response.status_code == 200, response.json()


def refusal(world, case, appellant, effect, **more):
    """The words of the refusal, which changed nothing."""
    events = case.events.count()
    response = try_to_determine(world, case, appellant, effect, **more)
    assert (response.status_code, case.events.count()) == (400, events)
    return response.content.decode()
