import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0012_forget_mail_servers_words"),
    ]

    operations = [
        migrations.CreateModel(
            name="SetApart",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="set_apart",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("since", models.DateTimeField()),
                (
                    "blocked_since",
                    models.DateTimeField(
                        help_text="Since when its parties could not act. Empty if only its reminders fail.", null=True
                    ),
                ),
                ("failures", models.PositiveIntegerField(default=0)),
                ("retry_at", models.DateTimeField()),
                (
                    "reason",
                    models.CharField(
                        help_text="Of the latest failure, in words that are safe to show.", max_length=300
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StrayFile",
            fields=[
                ("name", models.CharField(max_length=100, primary_key=True, serialize=False)),
            ],
        ),
    ]
