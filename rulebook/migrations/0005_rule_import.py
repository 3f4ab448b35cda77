import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0001_initial"),
        ("rulebook", "0004_bplan"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="RuleImport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                ("started_at", models.DateTimeField()),
                ("rows", models.JSONField(help_text="The table's rows, as they were found.")),
                ("passed_over", models.PositiveIntegerField(help_text="Lines of text outside the tables.")),
                ("places", models.JSONField(default=dict, help_text="The TIPLOC chosen for each name.")),
                ("choices", models.JSONField(default=dict, help_text="Rows kept as notes or left out.")),
                ("corrections", models.JSONField(default=dict, help_text="The cells of each corrected row.")),
                ("version", models.PositiveIntegerField(default=0, help_text="Rises with each change.")),
                (
                    "edition",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="rulebook.edition"
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.network"
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ("-id",),
            },
        ),
    ]
