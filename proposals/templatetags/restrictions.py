"""Gives the to-do page its restrictions. The page is that of `consultations`, which cannot import `proposals`."""

from django import template

from proposals.register.searching import unchecked_count

register = template.Library()
register.simple_tag(unchecked_count)
