"""The mail that an organisation has been sent, or that is kept for it."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from consultations.visibility import visible_mail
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
