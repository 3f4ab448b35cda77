"""The routes for a load balancer and a monitor. They give counts and ages, and nothing of any case."""

from collections.abc import Iterator
from dataclasses import asdict

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from prometheus_client import CONTENT_TYPE_LATEST, REGISTRY, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from consultations.models import Case, Deadline, Mail
from foundation import alarms
from tpr_workflow.operations import status


@login_not_required
@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """Whether this process can serve. It can without Redis or a worker, and operators must still be able to respond."""
    return _report(strict=False)


@login_not_required
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Whether the whole service is doing its work."""
    return _report(strict=True)


def _report(strict: bool) -> JsonResponse:
    try:
        found = status.read()
    except DatabaseError:
        return JsonResponse({"status": "down", "problems": ["The database cannot be used."]}, status=503)
    report = {"status": "degraded" if found.problems else "ok", **asdict(found)}
    return JsonResponse(report, status=503 if strict and found.problems else 200)


class _Installation(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        found = status.read()
        age = found.last_sweep_age_seconds
        stages = Case.objects.order_by().values_list("stage").annotate(Count("pk"))
        is_raised = {name: int(name in found.alarms) for name in alarms.names()}
        for name, meaning, value in (
            ("last_sweep_age_seconds", "Time since the sweep last ran.", float("inf") if age is None else age),
            ("oldest_unsent_mail_age_seconds", "0 if none is waiting.", found.oldest_unsent_mail_age_seconds or 0),
            ("redis_up", "1 if Redis answers.", found.queue_depths is not None),
            ("failed_mails", "Mail refused for good.", Mail.objects.filter(state=Mail.State.FAILED).count()),
            ("overdue_deadlines", "Missed and not yet met.", Deadline.objects.filter(state="overdue").count()),
        ):
            yield GaugeMetricFamily(f"tpr_{name}", meaning, float(value))
        for name, meaning, label, values in (
            ("queue_depth", "Wake-ups in Redis.", "queue", found.queue_depths or {}),
            ("waiting", "Work in the database that is yet to be done.", "work", found.waiting),
            ("cases", "Cases by stage.", "stage", dict(stages)),
            ("alarm", "1 while a fault needs a person.", "name", is_raised),
        ):
            family = GaugeMetricFamily(f"tpr_{name}", meaning, labels=[label])
            for key, count in values.items():
                family.add_metric([key], count)
            yield family


@login_not_required
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    token = settings.METRICS_TOKEN
    if not token or not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {token}"):
        advice = "Set TPR_METRICS_TOKEN, and send it as a bearer token.\n"
        return HttpResponse(advice, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(_Installation()) + generate_latest(REGISTRY), CONTENT_TYPE_LATEST)
