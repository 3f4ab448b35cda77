from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from consultations.api.shapes import as_form_input, schema_of
from consultations.refusals import Invalid
from planning.calculators import CALCULATORS
from planning.calculators.working import Calculator
from proposals.calculators.forms import CalculatorForm, fields_of


def _list_of(items: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": items}


_TEXT = {"type": "string"}
_STEPS = _list_of({"type": "object", "properties": {"text": _TEXT, "clause": _TEXT}})
_RESULT = {
    "planning_seconds": _list_of({"type": "integer"}),
    "technical_seconds": _list_of({"type": "integer"}),
    "working": _STEPS,
    "table": _list_of(_list_of(_TEXT)) | {"description": "Its first row holds the headings."},
    "cautions": _STEPS,
}


def _route(calculator: Calculator) -> URLPattern:
    fields = fields_of(calculator)
    own = {name: {"type": kind} for name, kind in calculator.figures.items()}
    result = {"type": "object", "properties": _RESULT | own, "required": list(_RESULT)}

    class Calculation(APIView):
        @extend_schema(
            operation_id=f"calculate_{calculator.name}",
            summary=calculator.title,
            description=f"{calculator.summary} {calculator.clauses}. Nothing is stored.",
            request={"application/json": schema_of(fields), "multipart/form-data": schema_of(fields, with_files=True)},
            responses={200: result},
        )
        def post(self, request: Request) -> Response:
            form = CalculatorForm(calculator, as_form_input(request.data, request.FILES, fields), request.FILES)
            if not (form.is_valid() and form.working):
                raise Invalid(form)
            return Response(form.working.as_json())

    return path(f"calculators/{calculator.name}/", Calculation.as_view())


routes = [_route(calculator) for calculator in CALCULATORS.values()]
