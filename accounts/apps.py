from django.apps import AppConfig
from django.core.management import call_command
from django.db.models.signals import post_migrate, post_save


def create_cache_table(**signal: object) -> None:
    """Sign-in attempts are counted in the database, so that emptying Redis does not lift a limit."""
    call_command("createcachetable", verbosity=0)


class AccountsConfig(AppConfig):
    name = "accounts"
    verbose_name = "Sign-on"

    def ready(self) -> None:
        from accounts import access_notices
        from participants import access

        access.changing.connect(access_notices.write)
        post_save.connect(access_notices.tell_of_sign_on, sender="socialaccount.SocialAccount")
        post_migrate.connect(create_cache_table, sender=self)
