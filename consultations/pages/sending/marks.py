"""What a view can say of its form. One that says nothing is taken to act whenever it succeeds."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest

View = TypeVar("View", bound=Callable[..., Any])
Test = Callable[[HttpRequest], bool]
_ONLY_SHOWS: dict[Callable[..., Any], Test] = {}
_ON_CASES: set[Callable[..., Any]] = set()


def only_shows(when: Test = lambda request: True) -> Callable[[View], View]:
    """For a form that changes nothing, such as a preview. It goes outside any other decorator."""

    def mark(view: View) -> View:
        _ONLY_SHOWS[view] = when
        return view

    return mark


def acts_on_cases(view: View) -> View:
    """The view calls `claims.take` in the engine's transaction, and only draws its form if that is `given_back`."""
    _ON_CASES.add(view)
    return view


def is_only_showing(view: Callable[..., Any], request: HttpRequest) -> bool:
    return view in _ONLY_SHOWS and _ONLY_SHOWS[view](request)


def is_on_cases(view: Callable[..., Any]) -> bool:
    return view in _ON_CASES
