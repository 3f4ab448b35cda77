import datetime

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Network",
            fields=[
                ("code", models.SlugField(max_length=12, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=120)),
                (
                    "rounding",
                    models.CharField(
                        choices=[("national", "National"), ("ccos", "CCOS"), ("heathrow", "Heathrow")],
                        default="national",
                        max_length=12,
                        verbose_name="SRT rounding method",
                    ),
                ),
                (
                    "follows_national_rules",
                    models.BooleanField(
                        default=True,
                        help_text="If not, the periods taken from the National rules are shown as assumed.",
                    ),
                ),
                (
                    "holidays",
                    models.CharField(
                        choices=[("ENG", "England and Wales"), ("SCT", "Scotland")],
                        default="ENG",
                        help_text="Assumed: a default to confirm.",
                        max_length=3,
                        verbose_name="bank holidays",
                    ),
                ),
                (
                    "close_of_business",
                    models.TimeField(
                        default=datetime.time(17, 0),
                        help_text="London time. Periods end then, and later receipts count on the next working day. Assumed.",
                    ),
                ),
                (
                    "reminder_time",
                    models.TimeField(default=datetime.time(9, 0), help_text="London time at which reminders go."),
                ),
                (
                    "kept_mail_is_notice",
                    models.BooleanField(
                        default=False,
                        help_text="With no mail server set, count a notice kept in the app as given, so that silence is agreement.",
                    ),
                ),
                (
                    "escalation_address",
                    models.EmailField(
                        blank=True, help_text="Also told when the manager misses a deadline.", max_length=254
                    ),
                ),
                ("calendar_changed_at", models.DateTimeField(editable=False, null=True)),
            ],
            options={
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Organisation",
            fields=[
                (
                    "code",
                    models.CharField(
                        help_text="For an operator, the code that its schedules carry, such as GW. It cannot be changed later.",
                        max_length=8,
                        primary_key=True,
                        serialize=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z0-9]{2,8}\\Z", "Use 2 to 8 capital letters or digits, such as GW."
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=120, unique=True)),
                (
                    "notice_address",
                    models.EmailField(
                        blank=True, help_text="A shared mailbox that gets every formal notice.", max_length=254
                    ),
                ),
            ],
            options={
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Holiday",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(unique=True)),
                ("name", models.CharField(max_length=80)),
                (
                    "is_working_day",
                    models.BooleanField(
                        default=False,
                        help_text="Tick to make a built-in bank holiday a working day.",
                        verbose_name="cancels a holiday",
                    ),
                ),
                ("networks", models.ManyToManyField(related_name="declared_holidays", to="participants.network")),
            ],
            options={
                "verbose_name": "declared holiday",
                "ordering": ("-day",),
            },
        ),
        migrations.AddField(
            model_name="network",
            name="agents",
            field=models.ManyToManyField(
                blank=True,
                help_text="Their staff may act as the manager.",
                related_name="networks_acted_for",
                to="participants.organisation",
            ),
        ),
        migrations.AddField(
            model_name="network",
            name="manager",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="networks_managed",
                to="participants.organisation",
            ),
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("email", models.EmailField(max_length=254, unique=True)),
                ("name", models.CharField(blank=True, max_length=120)),
                (
                    "role",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "viewer"), (2, "planner"), (3, "decision maker"), (4, "administrator")], default=2
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True, help_text="Untick for a leaver. Their history stays.", verbose_name="active"
                    ),
                ),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Manages every organisation and network, but sees no more cases.",
                        verbose_name="site administrator",
                    ),
                ),
                ("wants_digest", models.BooleanField(default=False, editable=False)),
                ("calendar_digest", models.CharField(blank=True, db_index=True, editable=False, max_length=64)),
                ("is_demo", models.BooleanField(default=False, editable=False)),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ("email",),
            },
        ),
        migrations.CreateModel(
            name="Route",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(help_text="Such as GW103.", max_length=8)),
                ("name", models.CharField(max_length=120)),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="routes", to="participants.network"
                    ),
                ),
            ],
            options={
                "ordering": ("code",),
            },
        ),
        migrations.AddField(
            model_name="organisation",
            name="routes",
            field=models.ManyToManyField(
                blank=True,
                help_text="The organisation is suggested as a consultee for changes on these routes.",
                related_name="interested",
                to="participants.route",
                verbose_name="routes of interest",
            ),
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("name", models.CharField(max_length=80)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("last_used_at", models.DateTimeField(help_text="To the nearest hour.", null=True)),
                ("revoked_at", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="tokens", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ("id",),
            },
        ),
        migrations.AddConstraint(
            model_name="route",
            constraint=models.UniqueConstraint(fields=("code",), name="one_route_per_code"),
        ),
    ]
