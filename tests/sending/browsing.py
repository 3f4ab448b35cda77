"""Reads a page's forms, and sends them as a browser without scripts would."""

import html
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import Any

from django.test import Client

BROWSER = {"Accept": "text/html,*/*"}


@dataclass
class Form:
    client: Client
    action: str
    values: dict[str, list[str]] = field(default_factory=dict)
    markup: str = ""

    def send(self, follow=True, headers=None, **typed: Any):
        return self.client.post(self.action, self.values | typed, follow=follow, headers=headers)


class _Forms(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.client = response.client
        self.address = response.wsgi_request.get_full_path()
        self.found = []
        self.form = None
        self.open_name = ""
        self.is_in_template = False
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        if tag == "form" and attributes.get("method") == "post":
            action = attributes.get("action") or self.address
            self.form = Form(self.client, self.address.partition("?")[0] + action if action[0] == "?" else action)
            self.found.append(self.form)
        self.is_in_template |= tag == "template"
        if self.form is None or self.is_in_template:
            return
        self.form.markup += self.get_starttag_text()
        kind = attributes.get("type")
        if tag != "option" and "name" not in attributes:
            return
        if tag in ("textarea", "select"):
            self.open_name = attributes["name"]
            self.form.values.setdefault(self.open_name, [])
        elif tag == "option" and self.open_name and ("selected" in attributes or not self.form.values[self.open_name]):
            self.form.values[self.open_name] = [attributes.get("value", "")]
        elif tag == "input" and kind != "file" and (kind not in ("checkbox", "radio") or "checked" in attributes):
            value = attributes.get("value", "on" if kind == "checkbox" else "")
            self.form.values.setdefault(attributes["name"], []).append(value)

    def handle_data(self, data):
        if self.open_name and self.lasttag == "textarea":
            self.form.values[self.open_name] = [data.removeprefix("\n")]

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = None
        if tag == "template":
            self.is_in_template = False
        if tag in ("textarea", "select"):
            self.open_name = ""


def forms_on(response):
    """Those that post, apart from signing out."""
    return [form for form in _Forms(response).found if "logout" not in form.action]


def form_on(response, holding=""):
    """The last whose tags hold that text."""
    return [form for form in forms_on(response) if holding in form.markup][-1]


def opened(world, who, address, holding=""):
    return form_on(world.pages(who).get(address), holding)


def words(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())
