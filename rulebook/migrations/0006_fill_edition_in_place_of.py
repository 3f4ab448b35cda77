"""Gives each edition that an appeal varied the place of its decision. Until now, a case was decided only once."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def fill(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    editions = apps.get_model("rulebook", "Edition").objects
    first_of_case: dict[str, int] = {}
    for key, case in list(editions.exclude(case="").order_by("pk").values_list("pk", "case")):
        first = first_of_case.setdefault(case, key)
        if first != key:
            editions.filter(pk=key).update(in_place_of=first)


class Migration(migrations.Migration):
    dependencies = (("rulebook", "0005_edition_in_place_of"),)

    operations = (migrations.RunPython(fill, migrations.RunPython.noop),)
