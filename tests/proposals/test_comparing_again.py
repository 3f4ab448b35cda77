from participants.models import Network
from proposals.competing import comparing
from proposals.validation.deeming import NEAR
from tests.foundation.kinds_of_job import queue_the_second_of_two_rivals


def test_rival_requests_are_compared_again_when_the_network_changes_what_counts_as_near(world, monkeypatch):
    queue_the_second_of_two_rivals(world)
    world.work()
    problems_between = comparing.problems_between
    compared_with = []

    def spy(bid, theirs, rules, near):
        compared_with.append(near)
        return problems_between(bid, theirs, rules, near)

    monkeypatch.setattr(comparing, "problems_between", spy)
    Network.objects.get(pk="ccos").figure_settings.create(figure=NEAR.setting, value=7)
    world.work()
    assert compared_with == [7 * 60, 7 * 60]
