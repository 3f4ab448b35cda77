"""The rulebook's pages reach proposals through this tag, because the rulebook is in a lower layer."""

from typing import Any

from django import template
from django.http import HttpRequest

from participants.authentication import user_of
from planning.rules import Rule
from proposals.rule_changes import history

register = template.Library()


@register.inclusion_tag("history/value.html")
def proposals_on_value(rule: Rule, request: HttpRequest) -> dict[str, Any]:
    return {"proposals": history.proposals_on(rule, user_of(request).organisation)}
