"""Tells an organisation of each change to who can read its cases.

Call these in the transaction of the change, and before making it. So the notice goes to the people and the address
that the organisation had until then, and cannot be led away by the change itself.
"""

from collections.abc import Iterable, Sequence

from django.dispatch import Signal

from participants.models import Network, Organisation, Role, User

# Sent with `organisation`, `changes` (sentences) and `by` (who or what made them, in words).
changing = Signal()


def tell(organisation: Organisation, changes: Sequence[str], by: User | str) -> None:
    if changes:
        changing.send(Organisation, organisation=organisation, changes=changes, by=_in_words(by))


def tell_if_site_administrator(organisation: Organisation, change: str, by: User) -> None:
    """For what is routine when the organisation's own administrator does it."""
    if by.is_superuser:
        tell(organisation, [change], by)


def joins(email: str, role: int, is_site_administrator: bool = False) -> str:
    also = " They are a site administrator." if is_site_administrator else ""
    return f"{email} has joined, with the role {Role(role).label}, and can read your cases and drafts.{also}"


def new_role(email: str, role: int) -> str:
    return f"{email} now has the role {Role(role).label}."


def new_notice_address(organisation: Organisation, address: str) -> list[str]:
    """Nothing, if it is the one that it has."""
    if address.lower() == organisation.notice_address.lower():
        return []
    return [f"The notice address is now {address or 'empty'}. It was {organisation.notice_address or 'empty'}."]


def tell_of_person(person: User, by: User | str) -> None:
    """Compares a person who is about to be saved with what is stored."""
    stored = User.objects.filter(pk=person.pk).first()
    was_here = stored is not None and stored.is_active and stored.organisation_id == person.organisation_id
    is_from_outside = isinstance(by, str) or by.is_superuser
    if stored and stored.is_active and not (was_here and person.is_active) and is_from_outside:
        tell(stored.organisation, [f"{stored.email} has left, and no longer gets your mail."], by)
    if not person.is_active:
        return
    if not was_here:
        tell(person.organisation, [joins(person.email, person.role, person.is_superuser)], by)
    elif stored and is_from_outside:
        tell(person.organisation, _changes_to(stored, person), by)


def tell_of_agents(network: Network, added: Iterable[Organisation], by: User) -> None:
    """An agent reads every submitted case on the network, so each organisation that is party to one is told."""
    changes = [f"{agent} may now act as the manager of {network}, and read its submitted cases." for agent in added]
    proposers = Organisation.objects.filter(cases_proposed__network=network)
    consultees = Organisation.objects.filter(consultations__case__network=network)
    for organisation in dict.fromkeys([*network.managers, *proposers.distinct(), *consultees.distinct()]):
        tell(organisation, changes, by)


def _changes_to(stored: User, person: User) -> list[str]:
    changes = []
    if person.email.lower() != stored.email:
        changes.append(f"The account of {stored.email} now has the address {person.email}.")
    if person.role != stored.role:
        changes.append(new_role(person.email, person.role))
    if person.is_superuser and not stored.is_superuser:
        changes.append(f"{person.email} is now a site administrator.")
    return changes


def _in_words(by: User | str) -> str:
    if isinstance(by, str):
        return by
    return f"{by.email}, a site administrator" if by.is_superuser else by.email
