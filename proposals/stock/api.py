from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from consultations.api.shapes import as_form_input, schema_of
from consultations.refusals import Invalid
from participants.authentication import user_of
from proposals.models import StockProfile
from proposals.stock.forms import StockForm
from proposals.stock.pages import check_may_change

_BODY = {"application/json": schema_of(StockForm.base_fields)}


class StockSerializer(serializers.ModelSerializer):
    class Meta:
        model = StockProfile
        fields = ("id", *StockForm.base_fields)


class _OwnStock(generics.GenericAPIView):
    serializer_class = StockSerializer
    queryset = StockProfile.objects.none()
    filter_backends = ()

    def get_queryset(self) -> QuerySet[StockProfile]:
        return user_of(self.request).organisation.stock_profiles.all()

    def saved(self, request: Request, profile: StockProfile | None, status: int) -> Response:
        user = user_of(request)
        check_may_change(user)
        form = StockForm(as_form_input(request.data, request.FILES, StockForm.base_fields), user.organisation, profile)
        if not form.is_valid():
            raise Invalid(form)
        return Response(StockSerializer(form.save()).data, status)


class StockList(_OwnStock, generics.ListAPIView):
    """Your organisation's saved stock. A TOVR picks one by its name, as `stock`."""

    @extend_schema(request=_BODY, responses={201: StockSerializer})
    def post(self, request: Request) -> Response:
        return self.saved(request, profile=None, status=201)


class StockDetail(_OwnStock, generics.RetrieveDestroyAPIView):
    """One kind of saved stock. Requests that have used it keep their details."""

    @extend_schema(request=_BODY, responses=StockSerializer)
    def put(self, request: Request, pk: int) -> Response:
        return self.saved(request, self.get_object(), status=200)

    def perform_destroy(self, instance: StockProfile) -> None:
        check_may_change(user_of(self.request))
        instance.delete()
