"""What an administrator may do to the organisation's people, for the pages and the API alike."""

from allauth.mfa.models import Authenticator
from django.db import transaction
from django.db.models import QuerySet

from accounts import mail
from consultations.refusals import OutOfRole, Unknown
from foundation import current_time
from participants import access
from participants.models import Role, Token, User


def administrator(user: User) -> User:
    if not user.is_administrator:
        raise OutOfRole(f"This needs the administrator role, and yours is {Role(user.role).label}.")
    return user


def site_administrator(user: User) -> User:
    if not user.is_superuser:
        raise OutOfRole("This is for a site administrator.")
    return user


def managed_by(admin: User) -> QuerySet[User]:
    """Never a site administrator, whose account an organisation's administrator could otherwise take over."""
    users = User.objects.filter(organisation=administrator(admin).organisation)
    return users if admin.is_superuser else users.exclude(is_superuser=True)


def find(admin: User, pk: int) -> User:
    if (user := managed_by(admin).filter(pk=pk).first()) is None:
        raise Unknown("Your organisation has no such person.")
    return user


@transaction.atomic
def turn_off_second_step(user: User, by: User | None = None) -> None:
    if by:
        access.tell_if_site_administrator(user.organisation, f"Two-step sign-in was turned off for {user.email}.", by)
    Authenticator.objects.filter(user=user).delete()


@transaction.atomic
def send_password_link(user: User, by: User) -> str:
    """With no mail server the link is returned, and whoever is shown it could take over the account."""
    access.tell_if_site_administrator(user.organisation, f"A password link was made for {user.email}.", by)
    return mail.send_password_link(user)


def tokens_of(user: User) -> QuerySet[Token]:
    """A person's own, and for an administrator everyone's."""
    owners = managed_by(user) if user.is_administrator else [user]
    return Token.objects.filter(user__in=owners, revoked_at=None).select_related("user")


def revoke(user: User, pk: int) -> None:
    if not tokens_of(user).filter(pk=pk).update(revoked_at=current_time.now()):
        raise Unknown("There is no such token, or it is not yours to revoke.")
