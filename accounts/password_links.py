"""What a password link or an invitation depends on. It stops working once any of that changes."""

from typing import Any

from allauth.account.forms import EmailAwarePasswordResetTokenGenerator


class Keys(EmailAwarePasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}{user.leaving_stamp}"

    def check_token(self, user: Any, token: str | None) -> bool:
        return bool(user and user.is_active and super().check_token(user, token))
