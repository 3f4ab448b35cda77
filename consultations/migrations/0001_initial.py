import uuid

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import consultations.models.attachment
import consultations.models.feed
import consultations.models.mail


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                ("name", models.CharField(max_length=16, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="ReferenceCounter",
            fields=[
                ("series", models.CharField(max_length=16, primary_key=True, serialize=False)),
                ("last", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Case",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(max_length=24, unique=True)),
                ("kind", models.CharField(max_length=24)),
                ("title", models.CharField(max_length=200)),
                ("proposal_number", models.CharField(blank=True, max_length=40)),
                ("version", models.PositiveIntegerField(default=0, help_text="0 for a draft; each revision adds one.")),
                ("stage", models.CharField(max_length=32)),
                ("stage_since", models.DateTimeField()),
                ("outcome", models.CharField(blank=True, max_length=24)),
                (
                    "periods",
                    models.JSONField(default=dict, help_text="Working days by clock, where the manager set them."),
                ),
                (
                    "facts",
                    models.JSONField(
                        default=dict, help_text="What its procedure has settled so far, such as a delivery date."
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("submitted_at", models.DateTimeField(null=True)),
                ("decided_at", models.DateTimeField(null=True)),
                (
                    "reckoned_at",
                    models.DateTimeField(help_text="Its deadlines allow for calendar changes up to this time."),
                ),
                ("event_count", models.PositiveIntegerField(default=0)),
                ("chain_head", models.CharField(blank=True, max_length=64)),
                (
                    "is_in_feed",
                    models.BooleanField(
                        default=True, help_text="False while it has events that the feed has yet to take."
                    ),
                ),
                (
                    "content",
                    models.JSONField(default=dict, help_text="What is asked for, as the latest event recorded it."),
                ),
                (
                    "assignee",
                    models.ForeignKey(
                        help_text="Of the manager's staff.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="participants.network",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="children",
                        to="consultations.case",
                    ),
                ),
                (
                    "proposer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases_proposed",
                        to="participants.organisation",
                    ),
                ),
                ("routes", models.ManyToManyField(related_name="cases", to="participants.route")),
            ],
            options={
                "ordering": ("-id",),
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("everyone", "Everyone"),
                            ("own", "Only the organisation that it is about"),
                            ("manager", "Only the manager"),
                            ("bilateral", "That organisation and the manager"),
                            (
                                "response",
                                "That organisation and the manager; everyone after the decision, unless confidential",
                            ),
                        ],
                        default="everyone",
                        max_length=12,
                    ),
                ),
                ("purpose", models.CharField(help_text="The form field that it came by.", max_length=24)),
                ("in_proposal", models.BooleanField(default=False, help_text="Part of the proposal as it stands now.")),
                ("name", models.CharField(max_length=255)),
                ("size", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("file", models.FileField(upload_to=consultations.models.attachment.storage_name)),
                (
                    "about",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="attachments", to="consultations.case"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="Appeal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("panel_reference", models.CharField(blank=True, max_length=40)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("upheld", "Upheld"),
                            ("upheld_in_part", "Upheld in part"),
                            ("dismissed", "Dismissed"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="appeals",
                        to="participants.organisation",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="appeals", to="consultations.case"
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="Deadline",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("everyone", "Everyone"),
                            ("own", "Only the organisation that it is about"),
                            ("manager", "Only the manager"),
                            ("bilateral", "That organisation and the manager"),
                            (
                                "response",
                                "That organisation and the manager; everyone after the decision, unless confidential",
                            ),
                        ],
                        default="everyone",
                        max_length=12,
                    ),
                ),
                ("name", models.CharField(max_length=32)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("paused", "Paused"),
                            ("overdue", "Overdue"),
                            ("met", "Met"),
                            ("met_late", "Met late"),
                            ("expired", "Expired"),
                            ("withheld", "Expired, but the notice was not delivered"),
                            ("cancelled", "No longer applies"),
                        ],
                        default="open",
                        max_length=12,
                    ),
                ),
                (
                    "nature",
                    models.CharField(
                        choices=[
                            ("duty", "Duty"),
                            ("deeming", "Silence is agreement"),
                            ("right", "It may be used, and need not be"),
                        ],
                        default="duty",
                        max_length=8,
                    ),
                ),
                (
                    "is_current",
                    models.BooleanField(
                        default=True, help_text="False once the clock has been cancelled or restarted."
                    ),
                ),
                ("started_at", models.DateTimeField()),
                ("working_days", models.PositiveSmallIntegerField(null=True)),
                (
                    "pauses",
                    models.JSONField(
                        default=list, help_text="Pairs of instants; the last has no end while it is paused."
                    ),
                ),
                ("extended_to", models.DateField(null=True)),
                ("due_at", models.DateTimeField()),
                ("working", models.JSONField(default=list, help_text="How `due_at` was reached, in sentences.")),
                (
                    "assumed",
                    models.BooleanField(
                        default=False, help_text="Its length is not one that the published rules give."
                    ),
                ),
                ("own_silence", models.CharField(blank=True, max_length=300)),
                ("remind_at", models.DateTimeField(null=True)),
                ("settled_at", models.DateTimeField(null=True)),
                (
                    "was_missed",
                    models.BooleanField(default=False, help_text="It ran out, whatever happened afterwards."),
                ),
                (
                    "moves",
                    models.PositiveIntegerField(default=0, help_text="How often `due_at` has changed, for calendars."),
                ),
                (
                    "about",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deadlines",
                        to="consultations.case",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        db_index=False,
                        help_text="Its case's.",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.network",
                    ),
                ),
            ],
            options={
                "ordering": ("due_at", "id"),
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("everyone", "Everyone"),
                            ("own", "Only the organisation that it is about"),
                            ("manager", "Only the manager"),
                            ("bilateral", "That organisation and the manager"),
                            (
                                "response",
                                "That organisation and the manager; everyone after the decision, unless confidential",
                            ),
                        ],
                        default="everyone",
                        max_length=12,
                    ),
                ),
                ("sequence", models.PositiveIntegerField()),
                ("code", models.CharField(max_length=40)),
                ("data", models.JSONField(default=dict)),
                ("actor_email", models.CharField(blank=True, max_length=254)),
                ("effective_at", models.DateTimeField()),
                ("recorded_at", models.DateTimeField()),
                ("salt", models.CharField(max_length=32)),
                ("previous_hash", models.CharField(blank=True, max_length=64)),
                ("hash", models.CharField(max_length=64)),
                (
                    "about",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="consultations.case",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("case_id", "sequence"),
            },
        ),
        migrations.CreateModel(
            name="Consultee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "position",
                    models.CharField(
                        choices=[
                            ("awaited", "Awaited"),
                            ("agree", "Agrees"),
                            ("counter_proposal", "Makes a counter-proposal"),
                            ("joint_investigation", "Asks for a joint investigation"),
                            ("extension", "Asks for more time"),
                            ("deemed_agreed", "Deemed to agree"),
                            ("no_response", "No response"),
                        ],
                        default="awaited",
                        max_length=24,
                    ),
                ),
                ("may_appeal", models.BooleanField(default=True)),
                ("confidential", models.BooleanField(default=False)),
                ("notified_at", models.DateTimeField()),
                (
                    "opened_at",
                    models.DateTimeField(help_text="When it first opened the case after its latest notice.", null=True),
                ),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consultees",
                        to="consultations.case",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consultations",
                        to="participants.organisation",
                    ),
                ),
                (
                    "response",
                    models.ForeignKey(
                        help_text="The one that counts.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="consultations.event",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="FeedEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="consultations.event"
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="FigureSetting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("figure", models.CharField(max_length=60)),
                (
                    "value",
                    models.PositiveSmallIntegerField(
                        help_text="In the figure's own unit.",
                        validators=[django.core.validators.MaxValueValidator(250)],
                    ),
                ),
                (
                    "confirmed",
                    models.BooleanField(
                        default=False, help_text="Checked against this network's Code, so no longer shown as assumed."
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="figure_settings",
                        to="participants.network",
                    ),
                ),
            ],
            options={
                "verbose_name": "period or figure",
                "verbose_name_plural": "periods and figures",
            },
        ),
        migrations.CreateModel(
            name="IdempotencyKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=240)),
                ("fingerprint", models.CharField(max_length=64)),
                ("created_at", models.DateTimeField(db_index=True)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="consultations.case"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="KeptUpload",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("field", models.CharField(max_length=24)),
                ("name", models.CharField(max_length=255)),
                ("file", models.FileField(upload_to=consultations.models.attachment.storage_name)),
                ("created_at", models.DateTimeField(auto_now_add=True, db_index=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Mail",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("notice", "Formal notice"),
                            ("update", "Routine update"),
                            ("digest", "Daily digest"),
                            ("account", "About an account"),
                        ],
                        default="notice",
                        max_length=8,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Waiting to be sent"),
                            ("held", "Waiting for the daily digest"),
                            ("digested", "In a daily digest"),
                            ("sent", "Sent"),
                            ("kept", "Kept in the app"),
                            ("failed", "Failed"),
                        ],
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("address", models.CharField(blank=True, db_index=True, max_length=254)),
                ("message_id", models.CharField(default=consultations.models.mail.new_message_id, max_length=300)),
                ("created_at", models.DateTimeField()),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("next_attempt_at", models.DateTimeField(help_text="Also the end of a sender's lease.")),
                ("last_error", models.CharField(blank=True, max_length=300)),
                ("delivered_at", models.DateTimeField(null=True)),
                ("subject", models.CharField(max_length=400)),
                ("text", models.TextField()),
                ("html", models.TextField()),
                (
                    "case",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="consultations.case",
                    ),
                ),
                (
                    "notice_of",
                    models.ForeignKey(
                        help_text="The clock that this notice starts.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="consultations.deadline",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mails",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("-id",),
            },
        ),
        migrations.CreateModel(
            name="SearchTerm",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("term", models.CharField(max_length=42)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="consultations.case"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("url", models.CharField(max_length=500)),
                ("codes", models.JSONField(default=list, help_text="The events that it wants. Empty for all of them.")),
                (
                    "secret",
                    models.CharField(default=consultations.models.feed.new_secret, editable=False, max_length=60),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="webhooks",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[("pending", "Waiting to be sent"), ("sent", "Sent"), ("failed", "Failed")],
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("next_attempt_at", models.DateTimeField(help_text="Also the end of a sender's lease.")),
                ("last_error", models.CharField(blank=True, max_length=300)),
                ("delivered_at", models.DateTimeField(null=True)),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="consultations.feedentry"
                    ),
                ),
                (
                    "webhook",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="consultations.webhook",
                    ),
                ),
            ],
            options={
                "ordering": ("-id",),
            },
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(fields=["id", "network", "proposer", "submitted_at"], name="consultatio_id_7dc525_idx"),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(
                fields=["stage", "kind", "network", "proposer", "submitted_at"], name="consultatio_stage_df09cf_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(
                fields=["title", "id", "network", "proposer", "submitted_at"], name="consultatio_title_0987e3_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(condition=models.Q(("is_in_feed", False)), fields=["id"], name="cases_for_the_feed"),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(fields=["case", "state", "due_at"], name="consultatio_case_id_07d640_idx"),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(fields=["state", "due_at"], name="consultatio_state_7d972f_idx"),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(fields=["state", "remind_at"], name="consultatio_state_fc9cbd_idx"),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(
                fields=["about", "state", "nature", "due_at", "network", "audience", "case"],
                name="consultatio_about_i_96c0dc_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="deadline",
            index=models.Index(fields=["name", "state", "case"], name="consultatio_name_cd9685_idx"),
        ),
        migrations.AddConstraint(
            model_name="deadline",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)), fields=("case", "name", "about"), name="one_current_deadline"
            ),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.UniqueConstraint(fields=("case", "sequence"), name="one_event_per_place_in_chain"),
        ),
        migrations.AddIndex(
            model_name="consultee",
            index=models.Index(fields=["organisation", "case"], name="consultatio_organis_98f3c2_idx"),
        ),
        migrations.AddConstraint(
            model_name="consultee",
            constraint=models.UniqueConstraint(fields=("case", "organisation"), name="one_consultee_per_organisation"),
        ),
        migrations.AddIndex(
            model_name="feedentry",
            index=models.Index(fields=["organisation", "id"], name="consultatio_organis_c05d62_idx"),
        ),
        migrations.AddConstraint(
            model_name="figuresetting",
            constraint=models.UniqueConstraint(fields=("network", "figure"), name="one_setting_per_figure"),
        ),
        migrations.AddConstraint(
            model_name="idempotencykey",
            constraint=models.UniqueConstraint(fields=("user", "key"), name="one_use_per_key"),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["state", "next_attempt_at"], name="consultatio_state_80a549_idx"),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["organisation", "address", "kind"], name="consultatio_organis_8394db_idx"),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["organisation", "kind"], name="consultatio_organis_58a860_idx"),
        ),
        migrations.AddIndex(
            model_name="mail",
            index=models.Index(fields=["case", "organisation"], name="consultatio_case_id_70c536_idx"),
        ),
        migrations.AddIndex(
            model_name="searchterm",
            index=models.Index(
                fields=["term", "case"], name="search_by_term", opclasses=("varchar_pattern_ops", "int8_ops")
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(fields=["state", "next_attempt_at"], name="consultatio_state_b52be4_idx"),
        ),
    ]
