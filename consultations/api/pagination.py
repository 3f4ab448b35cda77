from typing import Any

from rest_framework.pagination import PageNumberPagination

from consultations.cases.filters import CasePages


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 2000

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        """The framework marks its links as nullable in the manner of OpenAPI 3.0, which 3.1 does not read."""
        page = super().get_paginated_response_schema(schema)
        for link in ("next", "previous"):
            page["properties"][link] = {"type": ["string", "null"], "format": "uri"}
        return page


class PagesOfCases(Pages):
    django_paginator_class = CasePages
