"""The calendar feed, which a calendar program reads with only the secret in its address."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.cache import never_cache

from foundation.downloads import download
from participants.models import User, digest_of


@login_not_required
@never_cache
def calendar_feed(request: HttpRequest, secret: str) -> HttpResponse:
    from consultations.inbox.calendar_feed import calendar_of  # icalendar is slow to import

    user = User.objects.filter(calendar_digest=digest_of(secret)).first()
    if user is None or not user.may_sign_in:
        raise Http404
    return download(calendar_of(user), "tpr-deadlines.ics")


def new_calendar_address(user: User) -> str:
    return settings.BASE_URL + reverse("calendar-feed", args=[user.issue_calendar()])
