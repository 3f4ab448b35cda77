import hashlib
import re
import secrets
from collections.abc import Iterable
from datetime import time
from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property

from planning.dates.working_days import REGIONS, Calendar
from planning.phrases import show_date

LONGEST_ADDRESS = 254
_ORGANISATION_CODE = r"^[A-Z0-9]{2,8}\Z"


def digest_of(secret: str) -> str:
    """Secrets are random and long, so a plain hash is enough to keep a copy of the database from revealing them."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Organisation(models.Model):
    code = models.CharField(
        max_length=8,
        primary_key=True,
        validators=[RegexValidator(_ORGANISATION_CODE, "Use 2 to 8 capital letters or digits, such as GW.")],
        help_text="For an operator, the code that its schedules carry, such as GW. It cannot be changed later.",
    )
    name = models.CharField(max_length=120, unique=True)
    notice_address = models.EmailField(blank=True, help_text="A shared mailbox that gets every formal notice.")
    routes: "models.ManyToManyField[Route, Any]" = models.ManyToManyField(
        "Route",
        blank=True,
        related_name="interested",
        verbose_name="routes of interest",
        help_text="The organisation is suggested as a consultee for changes on these routes.",
    )

    class Meta:
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def is_code(text: str) -> bool:
        return re.match(_ORGANISATION_CODE, text) is not None

    @property
    def manages_a_network(self) -> bool:
        return self.networks_managed.exists() or self.networks_acted_for.exists()


class Network(models.Model):
    """One infrastructure manager's railway, with the figures that its rules leave open."""

    code = models.SlugField(max_length=12, primary_key=True)
    name = models.CharField(max_length=120)
    manager = models.ForeignKey(Organisation, models.PROTECT, related_name="networks_managed")
    agents = models.ManyToManyField(
        Organisation, blank=True, related_name="networks_acted_for", help_text="Their staff may act as the manager."
    )
    rounding = models.CharField(
        "SRT rounding method",
        max_length=12,
        choices={"national": "National", "ccos": "CCOS", "heathrow": "Heathrow"},
        default="national",
    )
    follows_national_rules = models.BooleanField(
        default=True, help_text="If not, the periods taken from the National rules are shown as assumed."
    )
    holidays = models.CharField(
        "bank holidays", max_length=3, choices=REGIONS, default="ENG", help_text="Assumed: a default to confirm."
    )
    close_of_business = models.TimeField(
        default=time(17),
        help_text="London time. Periods end then, and later receipts count on the next working day. Assumed.",
    )
    reminder_time = models.TimeField(default=time(9), help_text="London time at which reminders go.")
    kept_mail_is_notice = models.BooleanField(
        default=False,
        help_text="With no mail server set, count a notice kept in the app as given, so that silence is agreement.",
    )
    booked_times_count_as_checked = models.BooleanField(
        "count booked running times as checked",
        default=False,
        help_text=(
            "Where no SRT is loaded, count a leg as checked for deemed acceptance if it is no quicker than like "
            "trains are booked in the working timetable. Assumed."
        ),
    )

    escalation_address = models.EmailField(blank=True, help_text="Also told when the manager misses a deadline.")
    calendar_changed_at = models.DateTimeField(null=True, editable=False)
    figures_reviewed_at = models.DateTimeField(null=True, editable=False)
    figures_reviewed_by = models.ForeignKey("User", models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name

    @cached_property
    def calendar(self) -> Calendar:
        declared = {row.day: None if row.is_working_day else row.name for row in self.declared_holidays.all()}
        return Calendar(self.holidays, self.close_of_business, declared)

    @cached_property
    def managers(self) -> list[Organisation]:
        """The manager and those who may act for it."""
        return [self.manager, *self.agents.all()]

    def note_changes(self, fields: Iterable[str]) -> None:
        """Call it once these fields have been changed and saved."""
        if {"holidays", "close_of_business"}.intersection(fields):
            self.note_calendar_change()

    def note_calendar_change(self) -> None:
        """The sweep then counts every open deadline on this network again."""
        Network.objects.filter(pk=self.pk).update(calendar_changed_at=timezone.now())


class Holiday(models.Model):
    """A bank holiday declared, or cancelled, after the built-in list was made."""

    networks = models.ManyToManyField(Network, related_name="declared_holidays")
    day = models.DateField(unique=True)
    name = models.CharField(max_length=80)
    is_working_day = models.BooleanField(
        "cancels a holiday", default=False, help_text="Tick to make a built-in bank holiday a working day."
    )

    class Meta:
        ordering = ("-day",)
        verbose_name = "declared holiday"

    def __str__(self) -> str:
        return f"{self.name}, {show_date(self.day)}"


class Route(models.Model):
    """A line of route."""

    code = models.CharField(max_length=40, help_text="Such as GW103.")
    name = models.CharField(max_length=120)
    network = models.ForeignKey(Network, models.PROTECT, related_name="routes")

    class Meta:
        ordering = ("code",)
        constraints = (models.UniqueConstraint(fields=("code",), name="one_route_per_code"),)

    def __str__(self) -> str:
        return f"{self.code} {self.name}".strip()


class Role(models.IntegerChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = 1, "viewer"
    PLANNER = 2, "planner"
    DECISION_MAKER = 3, "decision maker"
    ADMINISTRATOR = 4, "administrator"


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())

    def create_user(self, email: str, password: str | None = None, **details: Any) -> "User":
        user = self.model(email=email, **details)
        user.set_password(password)
        user.save(using=self._db)
        return user


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=120, blank=True)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="users")
    role = models.PositiveSmallIntegerField(choices=Role, default=Role.PLANNER)
    is_active = models.BooleanField("active", default=True, help_text="Untick for a leaver. Their history stays.")
    is_superuser = models.BooleanField(
        "site administrator", default=False, help_text="Manages every organisation and network, but sees no more cases."
    )
    wants_digest = models.BooleanField(default=False, editable=False)
    hides_checklist = models.BooleanField(default=False, editable=False)
    calendar_digest = models.CharField(max_length=64, blank=True, db_index=True, editable=False)
    is_demo = models.BooleanField(default=False, editable=False)
    # Password links depend on it, and it changes whenever the person leaves an organisation.
    leaving_stamp = models.CharField(max_length=32, blank=True, default="", db_default="", editable=False)

    USERNAME_FIELD = EMAIL_FIELD = "email"
    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        ordering = ("email",)

    def __str__(self) -> str:
        return self.name or self.email

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.email = self.email.lower()
        has_moved = User.objects.filter(pk=self.pk).exclude(organisation=self.organisation_id).exists()
        super().save(*args, **kwargs)
        # A leaver's links, tokens and calendar are revoked for good: making the person active again restores none.
        if has_moved or not self.is_active:
            self.leaving_stamp = secrets.token_hex(16)
            User.objects.filter(pk=self.pk).update(leaving_stamp=self.leaving_stamp)
            self.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())
            self.revoke_calendar()

    def issue_calendar(self) -> str:
        secret = secrets.token_urlsafe(32)
        self.calendar_digest = digest_of(secret)
        self.save(update_fields=["calendar_digest"])
        return secret

    def revoke_calendar(self) -> None:
        self.calendar_digest = ""
        User.objects.filter(pk=self.pk).update(calendar_digest="")

    def clean(self) -> None:
        self.email = self.email.lower()  # before the check for uniqueness
        if len(self.email) > LONGEST_ADDRESS:  # lower case can be longer
            raise ValidationError({"email": f"In lower case it is over the limit of {LONGEST_ADDRESS} characters."})

    @property
    def may_sign_in(self) -> bool:
        return self.is_active and (settings.DEMO or not self.is_demo)

    @property
    def can_plan(self) -> bool:
        return self.role >= Role.PLANNER

    @property
    def is_administrator(self) -> bool:
        return self.is_superuser or self.role == Role.ADMINISTRATOR

    @property
    def is_staff(self) -> bool:
        return self.is_superuser

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_superuser

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff


class Token(models.Model):
    """An API token. Only its hash is stored."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    name = models.CharField(max_length=80)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, help_text="To the nearest hour.")
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"Token of {self.user.email}"

    @classmethod
    def issue(cls, user: User, name: str = "Made by tpr token") -> str:
        secret = f"tpr_{secrets.token_urlsafe(32)}"
        cls.objects.create(user=user, name=name, digest=digest_of(secret))
        return secret
