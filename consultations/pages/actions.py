"""The forms that start a case and act on one."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from consultations import engine
from consultations.cases.confirmation import Witness
from consultations.cases.reading import Reading
from consultations.engine import permissions
from consultations.engine.recording import possible_senders, receipt_for
from consultations.forms.base import ActionForm, problems_of
from consultations.forms.kept_uploads import Uploads
from consultations.forms.receipt import Receipt, ReceiptForm
from consultations.models import Case
from consultations.procedure import DRAFT, PROCEDURES, Action, Party
from consultations.record.visibility import networks_run_by
from consultations.refusals import Invalid, OutOfRole, Refused, Unknown
from foundation import current_time
from participants.authentication import user_of

Send = Callable[[Action, Any, Receipt | None, engine.Alongside], Case]


def choose_kind(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    is_manager = networks_run_by(user.organisation).exists()
    kinds = [(kind, is_manager and Party.PROPOSER in kind.started_by) for kind in permissions.startable(user)]
    return render(request, "cases/choose_kind.html", {"kinds": kinds})


def new_case(request: HttpRequest, kind: str) -> HttpResponse:
    user = user_of(request)
    if kind not in PROCEDURES:
        raise Unknown("There is no such kind of case.")
    procedure = PROCEDURES[kind]
    if procedure not in permissions.startable(user):
        raise OutOfRole("Your role or organisation cannot start this kind of case.")

    def send(action: Action, files: Any, receipt: Receipt | None, alongside: engine.Alongside) -> Case:
        return engine.open_case(procedure, user, request.POST, files, action.name == "edit", receipt, alongside)

    action = procedure.action("edit" if "draft" in request.POST else "submit")
    return _form_page(request, action, None, send, {"heading": procedure.label, "is_draft": True})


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
        return engine.perform(case, action.name, user, request.POST, files, receipt, alongside)

    heading = case.procedure.label if is_draft else action.label
    has_sheet = name == "respond" and reading.access.consultee and len(case.procedure.items(case.content)) > 1
    return _form_page(request, action, case, send, {"heading": heading, "is_draft": is_draft, "has_sheet": has_sheet})


def _form_page(request: HttpRequest, action: Action, case: Case | None, send: Send, context: dict) -> HttpResponse:
    user = user_of(request)
    organisation = user.organisation
    posted = request.POST if request.method == "POST" else None
    receipt_form = None
    if "record" in request.GET:
        receipt_form = ReceiptForm(posted, label_suffix="")
        receipt_form.offer_senders(possible_senders(action, case, user))
    form = None
    status = 200
    if posted is not None and "preview" in posted:
        uploads = Uploads(request)
        form = engine.build_form(action, case, organisation, posted, uploads.files, current_time.now())
        form.preview()
        context |= {"problems": list(problems_of(form)), "kept": uploads.hold(form.file_fields())}
    elif posted is not None:
        uploads = Uploads(request)
        witness = Witness()
        try:
            receipt = None
            if receipt_form:
                receipt = receipt_for(
                    receipt_form, action=action, case=case, user=user, data=posted, files=uploads.files
                )
            case = send(action, uploads.files, receipt, witness.begin)
        except Refused as refusal:
            status = refusal.status
            if isinstance(refusal, Invalid) and isinstance(refusal.form, ActionForm):
                form = refusal.form
            else:
                form = engine.build_form(action, case, organisation, posted, uploads.files, current_time.now())
                form.show_unchecked()
                context["refusal"] = None if isinstance(refusal, Invalid) else refusal
            context["problems"] = [*(problems_of(receipt_form) if receipt_form else ()), *problems_of(form)]
            context["kept"] = uploads.hold(form.file_fields())
        else:
            uploads.release()
            messages.success(request, str(witness.confirm(case, action, user)))
            back = request.POST.get("next", "")
            return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else case)
    if form is None:
        form = engine.build_form(action, case, organisation, None, None, current_time.now())
        form.start_from(request.GET.dict())
    context |= {"case": case, "action": action, "form": form, "receipt_form": receipt_form}
    return render(request, "cases/form.html", context, status=status)
