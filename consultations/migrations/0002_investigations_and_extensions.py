import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="consultee",
            name="answered_request",
            field=models.ForeignKey(
                db_index=False,
                help_text="The latest of its requests for more time that the manager has granted or refused.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="consultations.event",
            ),
        ),
        migrations.CreateModel(
            name="JointInvestigation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("report_by", models.DateField(help_text="The agreed date for its outcome.")),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="joint_investigation",
                        to="consultations.case",
                    ),
                ),
            ],
        ),
    ]
