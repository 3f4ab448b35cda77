"""The mail that lets someone set a password."""

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.template.loader import render_to_string
from django.urls import reverse

from consultations import jobs
from consultations.models import Mail
from foundation import current_time
from participants.models import User


def send_password_link(user: User, invited_by: User | None = None) -> str:
    """With no mail server nothing is sent, and the link is returned for an administrator to pass on."""
    names = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    link = settings.BASE_URL + reverse("account_reset_password_from_key", kwargs=names)
    if not settings.EMAIL_HOST:
        return link
    context = {"user": user, "invited_by": invited_by, "link": link, "days": settings.PASSWORD_RESET_TIMEOUT // 86400}
    Mail.objects.create(
        kind=Mail.Kind.ACCOUNT,
        organisation=user.organisation,
        address=user.email,
        subject="You are invited to TPR Workflow" if invited_by else "Set a new password for TPR Workflow",
        text=render_to_string("emails/password_link.txt", context),
        created_at=current_time.now(),
        due_at=current_time.now(),
    )
    jobs.wake(jobs.SEND_MAIL)
    return ""
