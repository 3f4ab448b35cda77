"""What the pages under Settings share."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.forms import SettingForm
from consultations.forms.base import problems_of
from consultations.refusals import Invalid
from participants.authentication import user_of
from participants.models import User


class SettingsPage:
    """A page of several forms. The button that was pressed is named `do`."""

    def __init__(self, request: HttpRequest, template: str, subject: User | None = None) -> None:
        self.request = request
        self.template = template
        self.subject = subject
        self.pressed = request.POST.get("do", "")
        self.context: dict[str, Any] = {}

    def handle(self, name: str, form_class: type[SettingForm], **options: Any) -> Any:
        """What the form made, if it was sent and is good. `options` go to the form."""
        user = user_of(self.request)
        is_sent = self.pressed == name
        form = form_class(user, self.request.POST if is_sent else None, self.subject, **options)
        made = None
        try:
            made = form.apply() if is_sent else None
        except Invalid:
            self.context["problems"] = list(problems_of(form))
        if made:
            form = form_class(user, None, self.subject, **options)
        form.auto_id = f"{name}_%s"
        self.context[f"{name}_form"] = form
        return made

    def saved(self, message: str, then: str = "") -> HttpResponse:
        messages.success(self.request, message)
        return redirect(then or self.request.path)

    def shown(self, **context: Any) -> HttpResponse:
        status = 400 if "problems" in self.context else 200
        return render(self.request, f"accounts/{self.template}.html", self.context | context, status=status)
