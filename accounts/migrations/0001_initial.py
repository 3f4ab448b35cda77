from django.db import migrations, models

import accounts.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Provider",
            fields=[
                (
                    "code",
                    models.SlugField(
                        help_text="Give the provider the redirect address /accounts/oidc/CODE/login/callback/.",
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("name", models.CharField(help_text="The sign-in page offers “Sign in with” this.", max_length=40)),
                ("issuer", models.URLField(validators=[accounts.models._secure])),
                ("client_id", models.CharField(max_length=190)),
                ("client_secret", models.CharField(max_length=190)),
                (
                    "trust_addresses",
                    models.BooleanField(
                        default=False,
                        help_text="Accept an email address that it does not mark as verified. Only if people cannot set their own.",
                    ),
                ),
                ("organisations", models.ManyToManyField(related_name="+", to="participants.organisation")),
            ],
            options={
                "verbose_name": "sign-on provider",
                "ordering": ("name",),
            },
        ),
    ]
