import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0008_network_answers"),
        ("proposals", "0011_restrictions_as_data"),
    ]

    operations = [
        migrations.CreateModel(
            name="TrainAnswer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(help_text="Of the case.")),
                ("number", models.PositiveSmallIntegerField(help_text="The train's place in the request, from 1.")),
                (
                    "outcome",
                    models.CharField(
                        choices=[("accept", "Accept"), ("modify", "Modify"), ("reject", "Reject")], max_length=6
                    ),
                ),
                ("packed_schedule", models.JSONField(help_text="The train as it stands.")),
                ("reasons", models.TextField(blank=True)),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="train_answers",
                        to="consultations.case",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [
                    models.UniqueConstraint(fields=("case", "version", "number"), name="one_answer_per_train")
                ],
            },
        ),
    ]
