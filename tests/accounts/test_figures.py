"""A network's figures are changed and confirmed on their own page."""

from accounts.setup.figures import FiguresForm
from consultations.clocks.figures import FIGURES
from consultations.models import FigureSetting
from participants.models import Network

ADMIN = "admin@nr.example"


def as_opened(world, network="nr"):
    """What a browser would send back, if nothing were touched."""
    form = FiguresForm(world.user(ADMIN), None, network=Network.objects.get(pk=network))
    values = {name: str(value) for name, value in form.initial.items() if value is not False}
    return {"do": "figures", **values, **{f"initial-{name}": str(value) for name, value in form.initial.items()}}


def save(world, who=ADMIN, network="nr", opened=None, **changes):
    return world.pages(who).post(f"/settings/figures/{network}/", (opened or as_opened(world, network)) | changes)


def figure(name, network="nr"):
    return FIGURES[name].at(Network.objects.get(pk=network))


def test_a_review_alone_confirms_nothing_and_moves_nothing(world):
    assert save(world).status_code == 302
    network = Network.objects.get(pk="nr")
    assert network.figures_reviewed_by.email == ADMIN
    assert network.calendar_changed_at is None
    assert not FigureSetting.objects.exists()


def test_a_figure_is_assumed_until_it_is_confirmed_on_that_network_alone(world):
    save(world, other_appeal="7", change_respond="12", tovr_answer_confirmed="on")
    assert figure("other_appeal") == (7, True)
    assert figure("change_respond") == (12, True)
    assert figure("tovr_answer") == (5, False)
    assert figure("tovr_answer", "ccos") == (5, True)
    save(world, change_respond="10", tovr_answer_confirmed="")
    assert figure("change_respond") == (10, False)
    assert figure("tovr_answer") == (5, True)


def test_a_new_figure_moves_no_open_deadline(world):
    before = world.consulting("GW")
    save(world, change_respond="12")
    world.sweep()
    assert world.due(before, "respond") == "2026-10-19 17:00 BST"
    assert world.due(world.consulting("GW"), "respond") == "2026-10-21 17:00 BST"


def test_a_new_close_of_business_moves_open_deadlines_with_a_notice(world):
    case = world.consulting("GW")
    world.at("2026-10-06 10:00")
    save(world, close_of_business="16:00")
    world.sweep()
    assert world.due(case, "respond") == "2026-10-19 16:00 BST"
    assert "Deadline moved" in world.mail("GW")[-1].subject


def test_every_bad_value_is_named_and_none_is_stored(world):
    bad = {"tovr_cut_off": "24", "other_appeal": "0", "tovr_answer": "five"}
    page = save(world, booked_times_count_as_checked="on", **bad)
    assert [problem.field for problem in page.context["problems"]] == [name for name in FIGURES if name in bad]
    assert not Network.objects.get(pk="nr").booked_times_count_as_checked


def test_a_page_left_open_does_not_undo_what_someone_else_saved(world):
    opened = as_opened(world)
    save(world, booked_times_count_as_checked="on", other_appeal="7")
    save(world, opened=opened, kept_mail_is_notice="on")
    network = Network.objects.get(pk="nr")
    assert network.booked_times_count_as_checked
    assert network.kept_mail_is_notice
    assert figure("other_appeal") == (7, True)


def test_a_managers_administrator_sets_its_own_network_and_no_other(world):
    assert save(world, world.admin("RFLI"), "ccos", other_appeal="7").status_code == 302
    assert save(world, world.admin("RFLI"), "nr", other_appeal="7").status_code == 403
    assert save(world, world.admin("NR"), "hal", other_appeal="7").status_code == 403
    assert list(FigureSetting.objects.values_list("network", flat=True)) == ["ccos"]
