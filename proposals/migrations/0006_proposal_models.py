import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0001_initial"),
        ("proposals", "0005_one_job_runner"),
    ]

    operations = [
        migrations.CreateModel(
            name="Adoption",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="adoption",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("starts", models.DateField()),
                ("commentary", models.TextField(blank=True, help_text="Published with the rules.")),
            ],
        ),
        migrations.CreateModel(
            name="EasChange",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="%(class)s",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("statement", models.TextField(blank=True, help_text="The proposed wording.")),
                ("implementation_date", models.DateField(help_text="Null only in a draft.", null=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RulesRevision",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="%(class)s",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("change_date", models.DateField(db_index=True, help_text="The first day of the timetable period.")),
                (
                    "source_data",
                    models.TextField(blank=True, help_text="And the assumptions behind the values (1.3.2(b))."),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="TprChangeProposal",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="%(class)s",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("statement", models.TextField(blank=True, help_text="The proposed wording.")),
                (
                    "source_data",
                    models.TextField(blank=True, help_text="And the assumptions behind the values (1.3.2(b))."),
                ),
                (
                    "tried_first",
                    models.TextField(blank=True, help_text="Before proposing that a value goes up (1.2.2)."),
                ),
                ("implementation_date", models.DateField(help_text="Null only in a draft.", null=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="CapacityStudy",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="%(class)s",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("remit", models.TextField(blank=True, help_text="Empty only in a draft.")),
                ("severity_asked", models.CharField(max_length=1)),
                ("category_asked", models.CharField(max_length=1)),
                ("severity", models.CharField(help_text="As it stands, after any challenge.", max_length=1)),
                (
                    "challenged_severity",
                    models.CharField(blank=True, help_text="The manager's, until it is answered.", max_length=1),
                ),
                ("delivery", models.DateField(help_text="As quoted, or as extended since.", null=True)),
                (
                    "later_delivery",
                    models.DateField(help_text="A proposed extension, until it is answered.", null=True),
                ),
                (
                    "later_delivery_is_managers",
                    models.BooleanField(default=False, help_text="False if the operator proposed it."),
                ),
                (
                    "is_delivered",
                    models.BooleanField(default=False, help_text="It stays so if the report is returned for changes."),
                ),
            ],
            options={
                "verbose_name_plural": "capacity studies",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("category_asked__in", ["1", "2", "3", "4", "5", "6", "7"]),
                            ("challenged_severity__in", ["", "1", "2", "3", "4"]),
                            ("severity__in", ["1", "2", "3", "4"]),
                            ("severity_asked__in", ["1", "2", "3", "4"]),
                        ),
                        name="study_is_on_the_scales",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("later_delivery__isnull", True),
                            models.Q(("delivery__isnull", False), ("is_delivered", False)),
                            _connector="OR",
                        ),
                        name="only_an_awaited_delivery_is_extended",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="PsnAmendment",
            fields=[
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="%(class)s",
                        serialize=False,
                        to="consultations.case",
                    ),
                ),
                ("withdraws", models.BooleanField(default=False, help_text="The whole notice.")),
                (
                    "based_on",
                    models.ForeignKey(
                        help_text="The version of the notice that it was written against.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="proposals.psnversion",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="AdoptedWording",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Its place among the adopted wording, from 1.")),
                ("subject", models.TextField()),
                ("text", models.TextField()),
                (
                    "adoption",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="adopted_wording",
                        to="proposals.adoption",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [
                    models.UniqueConstraint(fields=("adoption", "number"), name="one_adopted_wording_per_number")
                ],
            },
        ),
        migrations.CreateModel(
            name="AdoptedValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Of the change in the proposal.")),
                ("seconds", models.PositiveIntegerField()),
                (
                    "adoption",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="adopted_values",
                        to="proposals.adoption",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [
                    models.UniqueConstraint(fields=("adoption", "number"), name="one_adopted_value_per_change")
                ],
            },
        ),
        migrations.CreateModel(
            name="AccessOpportunity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Its place in the proposal, from 1.")),
                ("place", models.CharField(max_length=200)),
                ("starts", models.DateTimeField()),
                ("ends", models.DateTimeField()),
                ("nature", models.CharField(help_text="Such as Main lines blocked.", max_length=1000)),
                (
                    "operation",
                    models.CharField(
                        choices=[("add", "Add"), ("substitute", "Substitute"), ("delete", "Delete")], max_length=10
                    ),
                ),
                (
                    "replaces",
                    models.CharField(blank=True, help_text="Which opportunity a substitute replaces.", max_length=1000),
                ),
                (
                    "change",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="opportunities",
                        to="proposals.easchange",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("ends__gte", models.F("starts"))), name="accessopportunity_times_in_order"
                    ),
                    models.UniqueConstraint(fields=("change", "number"), name="one_opportunity_per_number"),
                    models.CheckConstraint(
                        condition=models.Q(("operation__in", ["add", "substitute", "delete"])),
                        name="opportunity_operation",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="PsnItemChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                    "amendment",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="item_changes",
                        to="proposals.psnamendment",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [
                    models.UniqueConstraint(fields=("amendment", "number"), name="one_item_change_per_number"),
                    models.UniqueConstraint(fields=("amendment", "item_number"), name="one_change_per_psn_item"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("item_number__isnull", True),
                                ("operation", "add"),
                                ("ends__gte", models.F("starts")),
                                ("ends__isnull", False),
                                ("ends_offset__isnull", False),
                                ("starts__isnull", False),
                                ("starts_offset__isnull", False),
                            ),
                            models.Q(
                                ("item_number__isnull", False),
                                ("operation__in", ["amend", "substitute"]),
                                ("ends__gte", models.F("starts")),
                                ("ends__isnull", False),
                                ("ends_offset__isnull", False),
                                ("starts__isnull", False),
                                ("starts_offset__isnull", False),
                            ),
                            models.Q(
                                ("ends__isnull", True),
                                ("item_number__isnull", False),
                                ("operation", "delete"),
                                ("starts__isnull", True),
                            ),
                            _connector="OR",
                        ),
                        name="item_change_suits_its_operation",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Calculation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Its place in the proposal, from 1.")),
                ("calculator", models.CharField(max_length=40)),
                (
                    "inputs",
                    models.JSONField(help_text="As they were typed, by name. Only the calculator interprets them."),
                ),
                (
                    "proposal",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="calculations",
                        to="proposals.tprchangeproposal",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [
                    models.UniqueConstraint(fields=("proposal", "number"), name="one_calculation_per_number")
                ],
            },
        ),
        migrations.CreateModel(
            name="WordingChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "number",
                    models.PositiveSmallIntegerField(help_text="Of the item. Wording is numbered after the values."),
                ),
                ("subject", models.CharField(max_length=200)),
                ("text", models.TextField()),
                (
                    "revision",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="wording_changes",
                        to="proposals.rulesrevision",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [
                    models.UniqueConstraint(fields=("revision", "number"), name="one_wording_change_per_number")
                ],
            },
        ),
    ]
