"""The demo's organisations and users, who are named for their roles."""

from django.contrib.auth.hashers import make_password

from participants.models import Network, Organisation, Role, Route, User

_OPERATORS = (
    ("XR", "Elizabeth line", ("XR001", "XR002", "GW103", "GW180")),
    ("GW", "Great Western Railway", ("GW103", "GW105", "GW108", "GW110", "GW200", "XR001")),
    ("HX", "Heathrow Express", ("GW103", "GW180")),
    ("FL", "Freightliner", ("GW103", "GW105", "GW200", "XR002")),
)
# One sign-in is enough to try a manager's whole part, so a manager's planner@ can also decide.
_USERS = (
    *(("planner", code, Role.PLANNER) for code, _, _ in _OPERATORS),
    *(("planner", code, Role.DECISION_MAKER) for code in ("NR", "RFLI", "HAL")),
    ("assistant", "NR", Role.PLANNER),
    ("viewer", "GW", Role.VIEWER),
    ("admin", "NR", Role.ADMINISTRATOR),
)
_SHOWN_FIRST = {"planner@nr.example": 0, "planner@gw.example": 1}


def create(password: str) -> None:
    for code, name, routes in _OPERATORS:
        Organisation.objects.create(code=code, name=name).routes.set(Route.objects.filter(code__in=routes))
    hashed = make_password(password)
    for job, code, role in _USERS:
        User.objects.create(
            email=f"{job}@{code.lower()}.example",
            organisation_id=code,
            role=role,
            password=hashed,
            is_superuser=job == "admin",
            is_demo=True,
        )
    Network.objects.update(kept_mail_is_notice=True)


def add_administrator(code: str) -> None:
    """One who manages only an operator's own people."""
    details = {"organisation_id": code, "role": Role.ADMINISTRATOR, "password": planner(code).password, "is_demo": True}
    User.objects.create(email=f"admin@{code.lower()}.example", **details)


def planner(code: str) -> User:
    return User.objects.get(email=f"planner@{code.lower()}.example")


def sign_ins(password: str) -> list[str]:
    users = list(User.objects.filter(is_demo=True).order_by("id"))
    users.sort(key=lambda user: _SHOWN_FIRST.get(user.email, len(_SHOWN_FIRST)))
    lines = [f"  {user.email:<22} {user.organisation}, {_job(user)}" for user in users]
    return [
        "Everything in the demo is made up, but for the published rules. Sign in as any of these:",
        *lines,
        f"Password: {password}",
        "",
    ]


def _job(user: User) -> str:
    return "site administrator" if user.is_superuser else Role(user.role).label
