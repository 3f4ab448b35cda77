"""The receipt of something that the manager records for another party, checked together with what was received."""

from django.core.exceptions import NON_FIELD_ERRORS

from consultations.engine import permissions
from consultations.engine.changing import Input, build_form
from consultations.forms.receipt import Receipt, ReceiptForm
from consultations.models import Case
from consultations.procedure import Action
from consultations.record.visibility import Access, accesses_to, networks_run_by
from consultations.refusals import Invalid
from foundation import current_time
from participants.models import Organisation, User


def possible_senders(action: Action, case: Case | None, user: User) -> list[Organisation]:
    if case is None:
        return list(Organisation.objects.exclude(pk=user.organisation_id))
    return [access.organisation for access in accesses_to(case) if access.party & action.by and not access.is_manager]


def receipt_for(
    receipt_form: ReceiptForm,
    *,
    action: Action,
    case: Case | None,
    user: User,
    data: Input,
    files: Input | None,
) -> Receipt:
    """If the receipt is at fault, the refusal also lists what is wrong with the action's own form."""
    if receipt_form.is_valid() or not _may_record(action, case, user):
        return receipt_form.receipt()
    known = receipt_form.cleaned_data
    sender = Organisation.objects.filter(pk=known.get("on_behalf_of", "")).first()
    at = known.get("received_at", current_time.now())
    form = build_form(action, case=case, party=sender or user.organisation, data=data, files=files, at=at)
    form.full_clean()
    if sender is None:
        form.errors.pop(NON_FIELD_ERRORS, None)  # such as whose trains they are, which depends on the sender
    raise Invalid(form, beside=receipt_form)


def _may_record(action: Action, case: Case | None, user: User) -> bool:
    if case is None:
        return user.can_plan and networks_run_by(user.organisation).exists()
    return action in permissions.recordable(Access(case, user.organisation), user)
