"""The forms that start a case and act on one."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from consultations import engine
from consultations.cases import unseen
from consultations.cases.confirmation import Witness
from consultations.cases.reading import Reading
from consultations.engine import permissions
from consultations.engine.recording import possible_senders, receipt_for
from consultations.forms.base import ActionForm, problems_of
from consultations.forms.kept_uploads import Uploads
from consultations.forms.receipt import Receipt, ReceiptForm
from consultations.models import Case
from consultations.pages.sending import claims
from consultations.pages.sending.giving_back import given_back, kept_key
from consultations.pages.sending.marks import acts_on_cases, only_shows
from consultations.procedure import DRAFT, PROCEDURES, Action, Party
from consultations.record.visibility import Access, find_case, networks_run_by
from consultations.refusals import Invalid, OutOfRole, Refused, Unknown
from foundation import current_time
from foundation.file_store import StoreFault
from participants.authentication import user_of
from participants.models import Organisation

Send = Callable[[Action, Any, Receipt | None, engine.Alongside], Case]


def choose_kind(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    is_manager = networks_run_by(user.organisation).exists()
    kinds = [(kind, is_manager and Party.PROPOSER in kind.started_by) for kind in permissions.startable(user)]
    return render(request, "cases/choose_kind.html", {"kinds": kinds})


def _is_a_preview(request: HttpRequest) -> bool:
    return "preview" in request.POST


@acts_on_cases
@only_shows(when=_is_a_preview)
def new_case(request: HttpRequest, kind: str) -> HttpResponse:
    user = user_of(request)
    if kind not in PROCEDURES:
        raise Unknown("There is no such kind of case.")
    procedure = PROCEDURES[kind]
    if procedure not in permissions.startable(user):
        raise OutOfRole("Your role or organisation cannot start this kind of case.")

    def send(action: Action, files: Any, receipt: Receipt | None, alongside: engine.Alongside) -> Case:
        return engine.open_case(
            procedure,
            user,
            request.POST,
            files=files,
            draft=action.name == "edit",
            receipt=receipt,
            alongside=alongside,
        )

    action = procedure.action("edit" if "draft" in request.POST else "submit")
    return _FormPage(request, action, case=None, context={"heading": procedure.label, "is_draft": True}).respond(send)


@acts_on_cases
@only_shows(when=_is_a_preview)
def act(request: HttpRequest, reference: str, name: str) -> HttpResponse:
    user = user_of(request)
    reading = Reading.open(reference, user)
    case = reading.case
    action = case.procedure.action(name)
    is_draft = case.stage == DRAFT and name in ("edit", "submit")
    if is_draft:
        action = case.procedure.action("edit" if "draft" in request.POST else "submit")
    if "record" not in request.GET:
        # A form that was opened in time but sent too late goes on to the engine, so that its text is shown again.
        if request.method != "POST" or not reading.access.party & action.by:
            permissions.check(reading.access, user, action, current_time.now())
    elif action not in reading.recordable:
        raise OutOfRole(f"You cannot record “{action.label}” for another party on this case now.")

    def send(action: Action, files: Any, receipt: Receipt | None, alongside: engine.Alongside) -> Case:
        return engine.perform(case, action.name, user, request.POST, files=files, receipt=receipt, alongside=alongside)

    heading = case.procedure.label if is_draft else action.label
    has_sheet = name == "respond" and reading.access.consultee and len(case.procedure.items(case.content)) > 1
    context = {"heading": heading, "is_draft": is_draft, "has_sheet": has_sheet}
    return _FormPage(request, action, case, context).respond(send)


class _FormPage:
    """Shows an action's form, previews it, or sends it. `case` is None for a case that has yet to be made."""

    def __init__(self, request: HttpRequest, action: Action, case: Case | None, context: dict[str, Any]) -> None:
        self.request = request
        self.user = user_of(request)
        self.action = action
        self.case = case
        self.context = context
        self.seen = unseen.read_sequence(request.POST.get(unseen.LAST_SEEN))
        self.receipt_form: ReceiptForm | None = None
        if "record" in request.GET:
            self.receipt_form = ReceiptForm(request.POST if request.method == "POST" else None, label_suffix="")
            self.receipt_form.offer_senders(possible_senders(action, case, self.user))

    def respond(self, send: Send) -> HttpResponse:
        if self.request.method != "POST":
            return self._blank()
        uploads = Uploads(self.request)
        if given_back(self.request):
            return self._given_back(uploads)
        if _is_a_preview(self.request):
            return self._preview(uploads)
        witness = Witness()

        def alongside(case: Case) -> None:
            claims.take(self.request)
            unseen.refuse_if_stale(case, self.action, self.user, seen=self.seen, party=self._recorded_for())
            witness.begin(case)

        try:
            case = send(self.action, uploads.files, self._receipt(uploads), alongside)
        except Refused as refusal:
            return self._refused(refusal, uploads)
        uploads.release()
        messages.success(self.request, str(witness.confirm(case, self.action, self.user)))
        back = self.request.POST.get("next", "")
        is_on_this_site = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
        return redirect(back if is_on_this_site else case)

    def _blank(self) -> HttpResponse:
        form = engine.blank_form(self.action, self.case, self.user.organisation)
        form.start_from(self.request.GET.dict())
        return self._render(form)

    def _preview(self, uploads: Uploads) -> HttpResponse:
        form = self._form_as_sent(uploads)
        form.preview()
        return self._render(form, problems=list(problems_of(form)), kept=uploads.hold(form.file_fields()))

    def _given_back(self, uploads: Uploads) -> HttpResponse:
        form = self._form_as_sent(uploads)
        form.show_unchecked()
        return self._render(form, kept=uploads.hold(form.file_fields()))

    def _refused(self, refusal: Refused, uploads: Uploads) -> HttpResponse:
        """Gives back what was typed and uploaded, with what is wrong."""
        if isinstance(refusal, unseen.Stale):
            assert self.case is not None
            self.case = find_case(self.user.organisation, self.case.reference)  # it may have changed a moment ago
        if isinstance(refusal, Invalid) and isinstance(refusal.form, ActionForm):
            form = refusal.form
        else:
            form = self._form_as_sent(uploads)
            form.show_unchecked()
        is_store_down = isinstance(refusal.__cause__, StoreFault)
        receipt_problems = list(problems_of(self.receipt_form)) if self.receipt_form else []
        return self._render(
            form,
            status=refusal.status,
            refusal=None if isinstance(refusal, Invalid) else refusal,
            problems=[*receipt_problems, *problems_of(form)],
            kept=uploads.held_already() if is_store_down else uploads.hold(form.file_fields()),
        )

    def _receipt(self, uploads: Uploads) -> Receipt | None:
        if self.receipt_form is None:
            return None
        return receipt_for(
            self.receipt_form,
            action=self.action,
            case=self.case,
            user=self.user,
            data=self.request.POST,
            files=uploads.files,
        )

    def _recorded_for(self) -> Organisation | None:
        code = self.request.POST.get("on_behalf_of", "") if self.receipt_form else ""
        return Organisation.objects.filter(pk=code).first() if code and code.isprintable() else None

    def _form_as_sent(self, uploads: Uploads) -> ActionForm:
        return engine.build_form(
            self.action,
            case=self.case,
            party=self.user.organisation,
            data=self.request.POST,
            files=uploads.files,
            at=current_time.now(),
        )

    def _render(self, form: ActionForm, status: int = 200, **more: Any) -> HttpResponse:
        context: dict[str, Any] = {
            "case": self.case,
            "action": self.action,
            "form": form,
            "receipt_form": self.receipt_form,
        }
        context |= kept_key(self.request)
        if self.case:
            # The page takes everything so far as seen, so it must show what had not been.
            access = Access(self.case, self.user.organisation)
            context["changes"] = unseen.changes_since(access, self.action, self.seen, self._recorded_for())
        return render(self.request, "cases/form.html", self.context | context | more, status=status)
