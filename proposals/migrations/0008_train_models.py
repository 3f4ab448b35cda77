import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("consultations", "0004_one_job_runner"),
        ("participants", "0003_setting_up"),
        ("proposals", "0007_fill_proposal_models"),
    ]

    operations = [
        migrations.CreateModel(
            name="NetworkRailVariation",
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
                ("week", models.DateField(help_text="The Saturday on which the timetable week starts.")),
                (
                    "bids_by",
                    models.DateField(help_text="If the manager wants revised bids before their usual date.", null=True),
                ),
                ("is_published", models.BooleanField(default=False)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Tovr",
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
                ("reasons", models.TextField(blank=True)),
                (
                    "urgency",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("usual", "Consult in the usual time (options 1 and 2)"),
                            (
                                "expedited",
                                "Consult quickly on the SRTs proposed here, because the train must run on its stated date (option 3b)",
                            ),
                            (
                                "very_short_notice",
                                "Very short notice (A4C): answer first, and agree the SRTs afterwards (option 3a)",
                            ),
                        ],
                        max_length=20,
                    ),
                ),
                ("source_data", models.TextField(blank=True, help_text="For the SRTs that it proposes.")),
                ("first_departure", models.DateTimeField(help_text="Null only for a draft with no train.", null=True)),
                (
                    "received_at",
                    models.DateTimeField(help_text="Of its latest version, or of its resubmission.", null=True),
                ),
                ("trains_digest", models.CharField(help_text="Changes whenever its trains do.", max_length=64)),
                (
                    "stock",
                    models.CharField(
                        blank=True, help_text="The name of the saved stock that was picked.", max_length=80
                    ),
                ),
                (
                    "details",
                    models.JSONField(
                        default=dict, help_text="The items of Appendix E that were given once for all trains."
                    ),
                ),
                (
                    "typed_trains",
                    models.JSONField(default=list, help_text="The form's rows as typed. These trains come first."),
                ),
                (
                    "kept_train_count",
                    models.PositiveSmallIntegerField(default=0, help_text="Those next, that no row or file gives."),
                ),
                (
                    "reading",
                    models.JSONField(default=list, help_text="Sentences on how its trains were read and timed."),
                ),
            ],
            options={
                "verbose_name": "TOVR",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("urgency__in", ("", "usual", "expedited", "very_short_notice"))),
                        name="tovr_has_an_urgency",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(help_text="Of the case.")),
                ("reasons", models.TextField()),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="waivers", to="consultations.case"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="WaivedFinding",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "identity",
                    models.CharField(help_text="A digest of its rule, trains, place, times and dates.", max_length=16),
                ),
                (
                    "waiver",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="findings",
                        to="proposals.waiver",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="GrantedTrain",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Its place in the request, from 1.")),
                (
                    "action",
                    models.CharField(choices=[("add", "Add"), ("amend", "Amend"), ("remove", "Cancel")], max_length=6),
                ),
                ("uid", models.TextField(db_index=True)),
                ("headcode", models.TextField(blank=True, help_text="CIF leaves many freight headcodes blank.")),
                ("origin", models.TextField(help_text="A TIPLOC.")),
                (
                    "departs",
                    models.IntegerField(help_text="Seconds after the midnight that begins the day on which it starts."),
                ),
                ("destination", models.TextField(help_text="A TIPLOC.")),
                ("arrives", models.IntegerField(help_text="Seconds after the same midnight.")),
                ("runs_from", models.DateField()),
                ("runs_to", models.DateField()),
                ("days", models.CharField(help_text="A days code, such as SX.", max_length=20)),
                ("except_on", models.TextField(help_text="As `Dates.pack` gives them.")),
                (
                    "is_as_requested",
                    models.BooleanField(help_text="False if the manager changed it in any way, or added it."),
                ),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="granted_trains",
                        to="proposals.slotrequest",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("request", "number"), name="one_grantedtrain_per_number"),
                    models.CheckConstraint(
                        condition=models.Q(("action__in", ("add", "amend", "remove"))),
                        name="grantedtrain_has_an_action",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("runs_to__gte", models.F("runs_from"))), name="grantedtrain_dates_in_order"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="MissingSrt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField(help_text="Its place in the list, from 1.")),
                ("origin", models.TextField(help_text="A TIPLOC.")),
                ("destination", models.TextField(help_text="A TIPLOC.")),
                (
                    "pattern",
                    models.CharField(
                        blank=True, help_text="Whether the train stops or passes at each end.", max_length=40
                    ),
                ),
                ("timing_load", models.TextField(blank=True)),
                ("line", models.TextField(blank=True)),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="missing_srts",
                        to="consultations.case",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "constraints": [models.UniqueConstraint(fields=("case", "number"), name="one_missing_srt_per_number")],
            },
        ),
        migrations.CreateModel(
            name="NewSrts",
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
                (
                    "option",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1", "The operator proposes the SRTs"),
                            ("2", "The manager calculates them"),
                            ("3b", "The operator proposes them, and they are consulted on quickly"),
                        ],
                        help_text="Empty until the operator chooses.",
                        max_length=2,
                    ),
                ),
                ("source_data", models.TextField(blank=True)),
                (
                    "is_after_answer",
                    models.BooleanField(default=False, help_text="Option 3a: its TOVR was answered first."),
                ),
                (
                    "decision",
                    models.OneToOneField(
                        help_text="The manager's own record of it, which the parties are then informed of.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="consultations.event",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "new SRTs",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("option__in", ("", "1", "2", "3b"))), name="new_srts_has_an_option"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("decision", None), models.Q(("option", ""), _negated=True), _connector="OR"
                        ),
                        name="new_srts_decided_under_an_option",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="RequestedTrain",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Its place in the request, from 1.")),
                (
                    "action",
                    models.CharField(choices=[("add", "Add"), ("amend", "Amend"), ("remove", "Cancel")], max_length=6),
                ),
                ("uid", models.TextField(db_index=True)),
                ("headcode", models.TextField(blank=True, help_text="CIF leaves many freight headcodes blank.")),
                ("origin", models.TextField(help_text="A TIPLOC.")),
                (
                    "departs",
                    models.IntegerField(help_text="Seconds after the midnight that begins the day on which it starts."),
                ),
                ("destination", models.TextField(help_text="A TIPLOC.")),
                ("arrives", models.IntegerField(help_text="Seconds after the same midnight.")),
                ("runs_from", models.DateField()),
                ("runs_to", models.DateField()),
                ("days", models.CharField(help_text="A days code, such as SX.", max_length=20)),
                ("except_on", models.TextField(help_text="As `Dates.pack` gives them.")),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requested_trains",
                        to="proposals.slotrequest",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("request", "number"), name="one_requestedtrain_per_number"),
                    models.CheckConstraint(
                        condition=models.Q(("action__in", ("add", "amend", "remove"))),
                        name="requestedtrain_has_an_action",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("runs_to__gte", models.F("runs_from"))),
                        name="requestedtrain_dates_in_order",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="RequiredBid",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("details", models.TextField(blank=True, help_text="Its latest bid. Empty until it sends one.")),
                (
                    "operator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "variation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bids",
                        to="proposals.networkrailvariation",
                    ),
                ),
            ],
            options={
                "ordering": ("operator",),
                "constraints": [models.UniqueConstraint(fields=("variation", "operator"), name="one_bid_per_operator")],
            },
        ),
        migrations.CreateModel(
            name="VariationPeriod",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("clock", models.CharField(max_length=24)),
                ("working_days", models.PositiveSmallIntegerField()),
                (
                    "variation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="period_rows",
                        to="proposals.networkrailvariation",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
                "constraints": [
                    models.UniqueConstraint(fields=("variation", "clock"), name="one_variation_period_per_clock"),
                    models.CheckConstraint(
                        condition=models.Q(("working_days__gte", 1)), name="variation_period_is_a_day_or_more"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="VariationRestriction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField(help_text="Its place in the proposal, from 1.")),
                ("place", models.CharField(max_length=200)),
                ("starts", models.DateTimeField()),
                ("ends", models.DateTimeField()),
                ("nature", models.CharField(help_text="Such as Main lines blocked.", max_length=1000)),
                (
                    "variation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="restriction_rows",
                        to="proposals.networkrailvariation",
                    ),
                ),
            ],
            options={
                "ordering": ("number",),
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("ends__gte", models.F("starts"))),
                        name="variationrestriction_times_in_order",
                    ),
                    models.UniqueConstraint(
                        fields=("variation", "number"), name="one_variation_restriction_per_number"
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="waiver",
            constraint=models.CheckConstraint(condition=models.Q(("version__gte", 1)), name="waiver_is_not_of_a_draft"),
        ),
        migrations.AddConstraint(
            model_name="waiver",
            constraint=models.CheckConstraint(
                condition=models.Q(("reasons", ""), _negated=True), name="waiver_has_reasons"
            ),
        ),
        migrations.AddConstraint(
            model_name="waivedfinding",
            constraint=models.UniqueConstraint(fields=("waiver", "identity"), name="finding_once_in_a_waiver"),
        ),
    ]
