import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0003_setting_up"),
        ("rulebook", "0008_fill_grant_copies"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="RegisterEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("from_place", models.CharField(blank=True, default="", max_length=40)),
                ("to_place", models.CharField(blank=True, default="", max_length=40)),
                (
                    "line_list",
                    models.CharField(blank=True, default="", help_text="With commas between them.", max_length=200),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[("case", "Case"), ("psn", "Possessions Strategy Notice"), ("import", "Import")],
                        max_length=8,
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        help_text="The reference of the case or the PSN, or the import's code.", max_length=30
                    ),
                ),
                ("item", models.PositiveIntegerField(help_text="Its number in its source.")),
                ("place", models.TextField()),
                ("starts", models.DateTimeField()),
                ("ends", models.DateTimeField()),
                ("nature", models.TextField()),
                (
                    "modified_in_words",
                    models.BooleanField(
                        default=False,
                        help_text="A decision or an appeal changed it only in words, so these terms may be out of date.",
                    ),
                ),
                ("entered_at", models.DateTimeField()),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="restrictions",
                        to="participants.network",
                    ),
                ),
            ],
            options={
                "ordering": ("starts", "id"),
            },
        ),
        migrations.CreateModel(
            name="RegisterWithdrawal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "case",
                    models.CharField(
                        blank=True,
                        db_index=True,
                        help_text="The access change that deleted it, if one did.",
                        max_length=24,
                    ),
                ),
                ("item", models.PositiveIntegerField(help_text="The number of the deletion in that case.", null=True)),
                ("why", models.CharField(max_length=400)),
                ("withdrawn_at", models.DateTimeField()),
                ("undone_at", models.DateTimeField(null=True)),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="withdrawals",
                        to="rulebook.registerentry",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="RestrictionImport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("file_name", models.CharField(max_length=255)),
                ("imported_at", models.DateTimeField()),
                (
                    "imported_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.network"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RegisterCorrection",
            fields=[
                ("from_place", models.CharField(blank=True, default="", max_length=40)),
                ("to_place", models.CharField(blank=True, default="", max_length=40)),
                (
                    "line_list",
                    models.CharField(blank=True, default="", help_text="With commas between them.", max_length=200),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="correction",
                        serialize=False,
                        to="rulebook.registerentry",
                    ),
                ),
                ("via_place", models.CharField(blank=True, max_length=40)),
                ("starts", models.DateTimeField(null=True)),
                ("ends", models.DateTimeField(null=True)),
                ("given_at", models.DateTimeField()),
                (
                    "given_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddIndex(
            model_name="registerentry",
            index=models.Index(fields=["source", "origin"], name="rulebook_re_source_aed041_idx"),
        ),
        migrations.AddConstraint(
            model_name="registerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(("ends__gte", models.F("starts"))), name="entry_times_in_order"
            ),
        ),
    ]
