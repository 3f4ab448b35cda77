from collections.abc import Collection

from django import template

from consultations.corrections.actions import CORRECTIONS
from consultations.procedure import Action

register = template.Library()


@register.filter
def corrections_among(names: Collection[str]) -> list[Action]:
    return [action for action in CORRECTIONS if action.name in names]
