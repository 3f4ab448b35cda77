from datetime import date
from typing import Any

from django.db import migrations


def fill_from_facts(apps: Any, schema_editor: Any) -> None:
    cases = apps.get_model("consultations", "Case").objects
    consultees = apps.get_model("consultations", "Consultee").objects
    investigations = apps.get_model("consultations", "JointInvestigation").objects

    for case_id, facts in cases.filter(facts__has_key="investigation_by").values_list("pk", "facts"):
        investigations.create(case_id=case_id, report_by=date.fromisoformat(facts["investigation_by"]))

    events = apps.get_model("consultations", "Event").objects
    for case_id, facts in cases.filter(facts__has_key="extensions_answered").values_list("pk", "facts"):
        # In order, so that each consultee is left with its latest.
        for request in events.filter(pk__in=facts["extensions_answered"]).order_by("sequence"):
            consultees.filter(case=case_id, organisation=request.about_id).update(answered_request=request.pk)


def empty_investigations(apps: Any, schema_editor: Any) -> None:
    apps.get_model("consultations", "JointInvestigation").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("consultations", "0002_investigations_and_extensions")]

    operations = [migrations.RunPython(fill_from_facts, empty_investigations)]
