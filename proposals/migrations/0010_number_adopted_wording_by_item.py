"""Adopted wording takes the number of its item, by which an appeal can strike it out."""

from typing import Any

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def adoptions_with_wording(apps: Apps) -> Any:
    return apps.get_model("proposals", "Adoption").objects.filter(adopted_wording__isnull=False).distinct()


def item_numbers(case: Any, how_many: int) -> list[int]:
    if case.kind == "rules_revision":
        items = case.events.filter(code="decided").latest("sequence").data["items"]
        numbers = [int(item["number"]) for item in items if not item["change"] and item["outcome"] != "reject"]
        if len(numbers) == how_many:
            return numbers
    first = len(case.content.get("changes", ())) + 1
    return list(range(first, first + how_many))


def number_by_item(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for adoption in adoptions_with_wording(apps):
        rows = list(adoption.adopted_wording.order_by("number"))
        numbered = list(zip(rows, item_numbers(adoption.case, len(rows)), strict=True))
        # The highest first, so that no two rows ever share a number.
        for row, number in reversed(numbered):
            row.number = number
            row.save()


def number_by_place(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for adoption in adoptions_with_wording(apps):
        for number, row in enumerate(adoption.adopted_wording.order_by("number"), 1):
            row.number = number
            row.save()


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0009_fill_train_models"),
    ]

    operations = [
        migrations.AlterField(
            model_name="adoptedwording",
            name="number",
            field=models.PositiveSmallIntegerField(help_text="Of the item. Wording is numbered after the values."),
        ),
        migrations.RunPython(number_by_item, number_by_place),
    ]
