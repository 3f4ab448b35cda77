"""The mail that an organisation has been sent, or that is kept for it."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from consultations.actions.side import notices_of
from consultations.cases.reading import Reading
from consultations.record.visibility import visible_mail
from participants.authentication import user_of


def mail_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    mails = visible_mail(user.organisation).defer("text", "html")
    own = mails.filter(address=user.email)
    only_own = "all" not in request.GET and own.exists()
    page = Paginator(own if only_own else mails, 50).get_page(request.GET.get("page"))
    return render(request, "mail/list.html", {"page": page, "only_own": only_own})


def mail_page(request: HttpRequest, number: int) -> HttpResponse:
    mail = get_object_or_404(visible_mail(user_of(request).organisation), pk=number)
    return render(request, "mail/mail.html", {"mail": mail})


def notices_page(request: HttpRequest, reference: str) -> HttpResponse:
    reading = Reading.open(reference, user_of(request))
    notices = notices_of(reading.access).select_related("organisation").defer("text", "html")
    page = Paginator(notices, 100).get_page(request.GET.get("page"))
    context = {
        "case": reading.case,
        "page": page,
        "may_resend": "resend" in reading.side_actions,
        "may_record_bounce": "record_bounce" in reading.side_actions,
        "may_record_notice": "record_notice" in reading.side_actions,
    }
    return render(request, "cases/notices.html", context)
