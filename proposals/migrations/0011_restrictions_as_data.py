import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0010_number_adopted_wording_by_item"),
        ("rulebook", "0009_register_of_restrictions"),
    ]

    operations = [
        migrations.AddField(
            model_name="accessopportunity",
            name="entry",
            field=models.ForeignKey(
                help_text="What it deletes or replaces, if the proposer named it in the register.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="rulebook.registerentry",
            ),
        ),
        migrations.AddField(
            model_name="accessopportunity",
            name="from_place",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.AddField(
            model_name="accessopportunity",
            name="line_list",
            field=models.CharField(blank=True, default="", help_text="With commas between them.", max_length=200),
        ),
        migrations.AddField(
            model_name="accessopportunity",
            name="to_place",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.AddField(
            model_name="psnamendment",
            name="issued",
            field=models.ForeignKey(
                help_text="The version with which it took effect. Null unless it is in effect.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="proposals.psnversion",
            ),
        ),
        migrations.AddField(
            model_name="psnitemchange",
            name="from_place",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.AddField(
            model_name="psnitemchange",
            name="line_list",
            field=models.CharField(blank=True, default="", help_text="With commas between them.", max_length=200),
        ),
        migrations.AddField(
            model_name="psnitemchange",
            name="to_place",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.AddField(
            model_name="variationrestriction",
            name="from_place",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.AddField(
            model_name="variationrestriction",
            name="line_list",
            field=models.CharField(blank=True, default="", help_text="With commas between them.", max_length=200),
        ),
        migrations.AddField(
            model_name="variationrestriction",
            name="to_place",
            field=models.CharField(blank=True, default="", max_length=40),
        ),
        migrations.CreateModel(
            name="AdoptedItemChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("from_place", models.CharField(blank=True, default="", max_length=40)),
                ("to_place", models.CharField(blank=True, default="", max_length=40)),
                (
                    "line_list",
                    models.CharField(blank=True, default="", help_text="With commas between them.", max_length=200),
                ),
                ("number", models.PositiveSmallIntegerField(help_text="Its place in the amendment, from 1.")),
                (
                    "operation",
                    models.CharField(
                        choices=[
                            ("amend", "Amend"),
                            ("add", "Add"),
                            ("substitute", "Substitute"),
                            ("delete", "Delete"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "item_number",
                    models.PositiveIntegerField(help_text="In the notice. Null for an item that is added.", null=True),
                ),
                ("place", models.TextField(blank=True)),
                ("starts", models.DateTimeField(null=True)),
                ("ends", models.DateTimeField(null=True)),
                ("starts_offset", models.DurationField(help_text="From UTC.", null=True)),
                ("ends_offset", models.DurationField(help_text="From UTC.", null=True)),
                ("nature", models.TextField(blank=True)),
                (
                    "new_number",
                    models.PositiveIntegerField(help_text="Of the item that it adds or substitutes.", null=True),
                ),
                (
                    "amendment",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="adopted_changes",
                        to="proposals.psnamendment",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [
                    models.UniqueConstraint(fields=("amendment", "number"), name="one_adopted_change_per_number")
                ],
            },
        ),
    ]
