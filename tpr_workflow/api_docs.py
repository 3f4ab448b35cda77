"""The OpenAPI schema, and a page to try it from that needs no other site."""

from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView


@cache
def schema() -> dict[str, Any]:
    return dict(SchemaGenerator().get_schema(public=True))


class _Once(SchemaGenerator):
    """It depends on the code alone, takes a second to make, and anyone may ask for it."""

    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        return schema()


class Schema(SpectacularAPIView):
    generator_class = _Once


@login_not_required
def docs_page(request: HttpRequest) -> HttpResponse:
    return render(request, "api_docs.html")
