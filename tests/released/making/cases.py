"""Made-up cases at the stages, and with the facts, that the released demo lacks. Times are in working days ago."""

from datetime import timedelta

from django.utils import timezone
from django.utils.datastructures import MultiValueDict

from consultations import engine
from consultations.forms.receipt import Receipt
from consultations.procedure import PROCEDURES
from participants.models import Organisation
from proposals.models import Psn
from proposals.psn.register import PsnForm
from tests import payloads
from tests.payloads import CRITERIA, headway, new_srt, restriction, tovr, train, value_change
from tests.sheets import sheet, shuttle
from tests.world import DECISION, WORDING, upload
from tpr_workflow.demo.history import History
from tpr_workflow.demo.people import planner

SHORT_PERIODS = {"respond": 2, "require": 3, "bid": 5, "decide": 5, "confirm": 3, "publish": 5}


class Story:
    """One case, and what is done to it."""

    history = None

    def __init__(self, ago, who, kind, title, data, files=None, draft=False):
        with self.history.at(ago):
            given = {"reasons": "The evidence shows the need."} | data | {"title": title}
            self.case = engine.open_case(PROCEDURES[kind], planner(who), given, files=_as_uploads(files), draft=draft)
        self.data = given

    def act(self, ago, who, action, /, files=None, receipt=None, **data):
        with self.history.at(ago):
            self.case = engine.perform(self.case, action, planner(who), data, files=_as_uploads(files), receipt=receipt)
        return self

    def notify(self, ago, who, *consultees):
        return self.act(ago, who, "notify", consultees=list(consultees), supports=True, comments="It is sensible.")

    def decide(self, ago, who, **data):
        return self.act(ago, who, "decide", **DECISION | data)

    def waive(self, ago, who):
        manager = planner(who).organisation
        form = self.case.procedure.action("waive").form(
            None, None, case=self.case, organisation=manager, at=timezone.now()
        )
        return self.act(ago, who, "waive", problems=list(form.waivable), reasons="Agreed with the signaller.")

    def srt_case(self):
        self.case = self.case.children.get()
        return self


def _as_uploads(files):
    return MultiValueDict({field: [file] for field, file in (files or {}).items()})


def build():
    Story.history = History()
    for kind in (tpr_changes, psn_amendments, access_changes, revisions, variations, studies, tovrs, srt_cases):
        kind()


def tpr_changes():
    longer = value_change(headway("3", "CANWHRF", "CUSTMHS"), headway("3", "CUSTMHS", "WOLWXR"), starts="2027-06-01")
    story = Story(40, "XR", "tpr_change", "Two headways, one struck out on appeal", longer)
    story.notify(39, "RFLI", "GW").act(
        37, "GW", "respond", position="counter_proposal", reasons="More.", values={"1": "4"}
    )
    story.decide(35, "RFLI", outcome="modify", values={"1": "3½"}, answers={"GW": "In part."}, commentary="Longer.")
    story.act(34, "GW", "appeal", grounds="It is not enough.", files={"evidence": upload("grounds.txt", "Not enough.")})
    outcome = {"appellant": "GW", "outcome": "upheld_in_part", "effect": "varied", "details": "One value stands."}
    story.act(30, "RFLI", "record_appeal_outcome", **outcome, values={"1": "4"}, struck_out=["2"])

    trains = {"schedules": upload("trains.csv", sheet(shuttle("9U01", 8 * 3600 + 60)))}
    story = Story(
        4, "XR", "tpr_change", "Revised, with a waiver", value_change(headway("2½"), starts="2027-03-01"), files=trains
    )
    story.act(4, "XR", "revise", **story.data | {"changes": [headway("3")], "what_changed": "Half a minute more."})
    story.notify(3, "RFLI", "GW").waive(2, "RFLI")

    story = Story(9, "XR", "tpr_change", "Under joint investigation", WORDING).notify(8, "NR", "GW", "HX")
    story.act(6, "GW", "respond", position="joint_investigation", reasons="Let us time it.", confidential=True)
    by_post = Receipt(Organisation.objects.get(code="HX"), timezone.now() - timedelta(days=7), "post")
    story.act(4, "NR", "respond", position="agree", receipt=by_post)
    story.act(3, "NR", "open_investigation", terms="Time ten trains.", report_by="2026-10-30")

    story = Story(
        30, "XR", "tpr_change", "Rejected", value_change(headway("5", "FRNDXR", "LIVSTLL"), starts="2027-06-01")
    )
    story.notify(29, "RFLI", "GW").act(28, "GW", "respond", position="agree").decide(27, "RFLI", outcome="reject")

    Story(1, "XR", "tpr_change", "A draft with a value", value_change(headway("4"), starts="2027-06-01"), draft=True)


def psn_amendments():
    def amendment(ago, title, *items, draft=False, **more):
        with Story.history.at(ago):
            number = Psn.objects.count()
            notice = {"network": "nr", "year": 2028, "reference": f"PSN-2028-{number}", "title": "Renewals"}
            held = [restriction(place=place) for place in ("Acton", "Slough", "Reading")]
            psn = PsnForm.of(planner("NR"), notice | {"items": held}).record(planner("NR"))
        data = payloads.psn_amendment(*items, psn=psn.reference) | more
        return Story(ago, "NR", "psn_amendment", title, data, draft=draft)

    later = {"operation": "amend", "item": 2, "ends": "2028-03-05T22:00"}
    added = restriction(place="Twyford", operation="add")
    story = amendment(30, "Amended, added and deleted", later, added, {"operation": "delete", "item": 3})
    story.notify(29, "NR", "GW").act(27, "GW", "respond", position="counter_proposal", reasons="End at noon.")
    modified = [{"change": 1, "ends": "2028-03-05T12:00"}]
    story.decide(25, "NR", outcome="modify", modified=modified, declined=["3"], answers={"GW": "Agreed."})

    story = amendment(8, "Extended").notify(7, "NR", "GW", "XR")
    story.act(5, "GW", "respond", position="extension", reasons="We need a study.")
    story.act(4, "NR", "grant_extension", until="2026-11-20")

    story = amendment(6, "The notice is withdrawn, and that is appealed", items=[], withdraw=True).notify(5, "NR", "GW")
    story.act(4, "GW", "respond", position="counter_proposal", reasons="Keep it.")
    story.decide(3, "NR", answers={"GW": "The work is cancelled."}).act(2, "GW", "appeal", grounds="We planned for it.")

    amendment(1, "Not yet notified")
    amendment(1, "A draft amendment", draft=True)


def access_changes():
    story = Story(30, "FL", "eas_change", "More access, agreed", payloads.eas_change()).notify(29, "NR", "GW")
    story.act(28, "GW", "respond", position="agree").decide(27, "NR")
    story = Story(6, "FL", "eas_change", "More access, to be decided", payloads.eas_change()).notify(5, "NR", "GW")
    story.act(4, "GW", "respond", position="counter_proposal", reasons="Start later.")


def revisions():
    story = Story(12, "NR", "rules_revision", "Rules for May 2027", payloads.revision("2027-05-16"))
    story.notify(11, "NR", "GW").act(
        9, "GW", "respond", position="counter_proposal", items={"1": "Less.", "3": "Keep it."}
    )
    answers = {"GW_1": "Agreed.", "GW_3": "Kept."}
    story.act(4, "NR", "decide", rejected=["3"], values={"1": "2½"}, reasons="As below.", answers=answers, **CRITERIA)
    Story(2, "NR", "rules_revision", "Rules for May 2028", payloads.revision())


def variations():
    def variation(ago, title):
        data = payloads.variation("2026-10-31", periods=SHORT_PERIODS)
        return Story(ago, "RFLI", "nr_variation", title, data).notify(ago, "RFLI", "XR", "GW")

    def bidding(ago, title):
        story = variation(ago, title).act(ago - 1, "XR", "respond", position="agree")
        story.act(
            ago - 3, "RFLI", "require_bids", consultees=["XR", "GW"], aspects="Sunday trains.", reasons="A block."
        )
        return story.act(ago - 4, "XR", "bid", details="Run later.", files={"schedules": retimed(ago, 1200)})

    def retimed(number, seconds):
        departs = 23 * 3600 + seconds + number * 30
        return upload(
            "retimed.csv", sheet(shuttle(f"9V{number:02}", departs, uid=f"V000{number:02}", first="2026-11-01"))
        )

    def decided(ago, title):
        answers = {"bids": {"XR": "modify"}, "answers": {"XR_bid": "Later still."}}
        return bidding(ago, title).decide(ago - 9, "RFLI", files={"variations": retimed(ago, 1500)}, **answers)

    story = decided(30, "Published").act(20, "XR", "confirm", position="accept")
    story.act(14, "RFLI", "publish", commentary="One train is later.")
    decided(11, "Decided, and disputed").act(1, "XR", "confirm", position="dispute", reasons="It is too late.")
    bidding(10, "One bid, and one operator silent")
    bidding(5, "Bids are coming in")
    variation(4, "Bids are yet to be required")


def studies():
    quote = {"category": "3", "terms": "One planner.", "starts": "2026-10-12", "delivery": "2026-12-14"}
    steps = [
        ("NR", "challenge", {"reasons": "It is less severe.", "severity": "2"}),
        ("FL", "answer_challenge", {"agree": True}),
        ("NR", "quote", quote),
        ("FL", "take_up", {}),
        ("NR", "start_study", {}),
        ("NR", "propose_extension", {"reasons": "The data came late.", "delivery": "2027-01-11"}),
        ("FL", "answer_extension", {"agree": True}),
        ("NR", "finish_study", {}),
        ("NR", "deliver", {"summary": "Four paths fit."}),
        ("FL", "accept_report", {}),
    ]
    for count in (0, 1, 4, 6, 8, 9, 10):
        story = Story(3, "FL", "capacity_study", f"A study after {count} steps", payloads.study())
        for who, action, data in steps[:count]:
            files = {"evidence": upload("report.txt", "Four paths fit.")} if action == "deliver" else None
            story.act(2, who, action, files=files, **data)
    story = Story(3, "FL", "capacity_study", "A refused study", payloads.study())
    story.act(2, "NR", "refuse", reasons="It was studied last year.").act(
        1, "FL", "appeal", grounds="Much has changed."
    )


def tovrs():
    def request(ago, title, *trains, draft=False, files=None, **more):
        return Story(ago, "XR", "tovr", title, tovr(*trains, **more), files=files, draft=draft)

    day = "2026-12-10"
    story = request(20, "Two trains, one accepted", train("23:00", day), train("08:01", day, train="9Z02"))
    story.decide(19, "RFLI", trains=[{"train": "2", "outcome": "reject"}], reasons="The second is too close.")

    story = request(2, "Revised, with a waiver", train("09:02", day, train="9Z05"))
    story.act(
        2, "XR", "revise", **story.data | {"trains": [train("09:01", day, train="9Z05")], "what_changed": "Earlier."}
    )
    story.waive(1, "RFLI")

    story = request(4, "Rejected, and appealed", train("10:01", day, train="9Z06"))
    story.decide(3, "RFLI", outcome="reject").act(2, "XR", "appeal", grounds="It fits.")

    uploaded = {
        "schedules": upload("trains.csv", sheet(shuttle("9Z07", 4 * 3600, platform="A", uid="Z00007", first=day)))
    }
    request(1, "From a spreadsheet", files=uploaded)
    request(1, "A train is taken out", removals=[{"uid": "U00010", "runs_from": day}])
    request(3, "Withdrawn", train("03:00", day, train="9Z08")).act(2, "XR", "withdraw", reasons="It is not needed.")
    request(1, "A draft request", train("03:30", day, train="9Z09"), draft=True)


def srt_cases():
    def request(ago, title, load, minute, proposes=False, **more):
        if proposes:
            more |= {"proposed_srts": [new_srt(timing_load=load)], "source_data": "A model."}
        data = tovr(train(f"02:{minute}", "2026-12-17", timing_load=load, train=f"5Z{minute}"), **more)
        return Story(ago, "GW", "tovr", title, data).srt_case()

    story = request(20, "SRTs agreed", "165", "00", proposes=True).act(
        19, "RFLI", "assure", passed=True, consultees=["XR"]
    )
    story.act(18, "XR", "respond", position="agree").decide(17, "RFLI").act(17, "RFLI", "inform")
    request(1, "SRTs to be assured", "166", "10", proposes=True)
    request(2, "SRTs to be calculated", "158", "20").act(1, "GW", "ask_for_srts")
    story = request(3, "SRTs to be decided", "150", "30", proposes=True)
    story.act(2, "RFLI", "assure", passed=True, consultees=["XR"])
    story.act(1, "XR", "respond", position="counter_proposal", reasons="They are too tight.")
    request(2, "Expedited", "769", "40", proposes=True, urgency="expedited")
    story = request(2, "Assurance failed", "802", "50", proposes=True)
    story.act(1, "RFLI", "assure", passed=False, comments="The model is of another unit.")
