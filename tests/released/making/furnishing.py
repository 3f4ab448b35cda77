"""The released demo, the further cases, one of everything else, and some work that is left waiting."""

from base64 import b64encode
from datetime import date
from unittest import mock

from consultations.sweep import sweep
from django.core.files.base import ContentFile

from consultations.feed import publishing
from consultations.models import FigureSetting, KeptUpload, Webhook
from participants.models import Holiday, Network, Token, User, digest_of
from proposals.models import AccessStatement
from proposals.validation import runs
from rulebook import rule_imports
from rulebook.imports import queue
from rulebook.models import ChangeDate, RuleImport
from tests import bplan, cif, routes
from tests.payloads import headway, tovr, train, value_change
from tests.world import World, upload
from tpr_workflow.demo import build
from tpr_workflow.demo.history import catch_up

from ..calls import PASSWORD, token_of
from . import cases

WEBHOOK_SECRET = f"whsec_{b64encode(b'made-up').decode()}"


class DemoWorld(World):
    def __init__(self, traveller):
        self.traveller = traveller


def furnish(traveller):
    build.build(PASSWORD)
    User.objects.update(is_demo=False)
    cases.build()
    sweep()
    catch_up()
    world = DemoWorld(traveller)
    with mock.patch.object(routes, "load_timetable"):  # the demo has one
        furnished = routes.Furnished(world)
    add_settings(world)
    import_files(world)
    rule_imports.settle(RuleImport.objects.get(pk=furnished.values["draft"]), corrections={"3": {"down": "3"}})
    world.sweep()
    leave_work_waiting(world)
    return furnished


def add_settings(world):
    network = Network.objects.get(code="hal")
    Holiday.objects.create(day=date(2027, 2, 15), name="A declared holiday").networks.add(network)
    network.note_calendar_change()
    FigureSetting.objects.create(network=network, figure="srt_calculate", value=8, confirmed=True)
    ChangeDate.objects.create(day=date(2031, 5, 25))
    AccessStatement.objects.create(network_id="nr", year=2031, version_one_on=date(2029, 10, 26))
    held = ContentFile(b"Held for a form that failed.", "held.txt")
    KeptUpload.objects.create(user=world.user("GW"), field="evidence", name=held.name, file=held)
    Webhook.objects.update(secret=WEBHOOK_SECRET)
    for user in User.objects.all():
        Token.objects.create(user=user, name="For the tests", digest=digest_of(token_of(user.email)))


def import_files(world):
    places = [bplan.loc("ASHBY", "Ashby"), bplan.loc("BIRCH", "Birch Jn"), bplan.plt("ASHBY", "1")]
    links = [bplan.nwk("ASHBY", "BIRCH"), bplan.tlk("ASHBY", "BIRCH", "+02'30")]
    timetable = cif.cif(cif.hd(), cif.aa(), cif.train(60), cif.train(90, uid="C20000"), cif.cancel(), "ZZ")
    for name, content in (
        ("bplan.pif", bplan.content(bplan.whole(*bplan.LOADS, *places, *links))),
        ("wtt.cif", timetable),
    ):
        queue.add(Network.objects.get(code="nr"), upload(name, content), world.user("NR"))
    world.work()


def leave_work_waiting(world):
    """A job of every kind, with mail and webhook deliveries, as when the service stops at a busy moment."""
    world.open("XR", "tovr", work=False, **tovr(train("12:01", "2026-12-10"), title="Its paths are yet to be found"))
    runs.run_next()
    world.open("XR", "tovr", work=False, **tovr(train("13:01", "2026-12-10"), title="It is yet to be checked"))
    change = value_change(headway("4", "TOTCTRD", "FRNDXR"), starts="2027-06-01", title="It is yet to be assessed")
    case = world.propose(work=False, **change)
    world.notify(case, "GW", who="RFLI", work=False)
    update = cif.cif(cif.hd("DFROC1B", follows="DFROC1A"), cif.train(120, uid="C30000"), "ZZ")
    queue.add(Network.objects.get(code="nr"), upload("update.cif", update), world.user("NR"))
    publishing.publish()
