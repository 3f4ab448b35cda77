from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="MailCheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("address", models.EmailField(max_length=254)),
                (
                    "mail_settings",
                    models.TextField(help_text="Those that it was sent with. Never the user name or the password."),
                ),
                ("tried_at", models.DateTimeField()),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("accepted", "The mail server accepted it. Check that it arrived, and not as junk."),
                            ("no_such_host", "No server has that name. Check EMAIL_HOST."),
                            (
                                "unreachable",
                                "Nothing could be reached there. Check EMAIL_HOST, EMAIL_PORT and any firewall.",
                            ),
                            (
                                "no_answer",
                                "The server did not answer, or hung up. Check EMAIL_PORT and any firewall. Port 465 needs EMAIL_USE_SSL.",
                            ),
                            (
                                "bad_certificate",
                                "The server's certificate is not trusted here, has expired, or is not for the name in EMAIL_HOST.",
                            ),
                            (
                                "no_encryption",
                                "Encryption could not be started. Port 587 usually needs EMAIL_USE_TLS, and port 465 EMAIL_USE_SSL.",
                            ),
                            (
                                "not_offered",
                                "The server does not offer the encryption or the sign-in that is set. Check EMAIL_USE_TLS: most offer a sign-in only with it.",
                            ),
                            (
                                "wrong_sign_in",
                                "The server refused the sign-in. Check EMAIL_HOST_USER and EMAIL_HOST_PASSWORD.",
                            ),
                            (
                                "sign_in_needed",
                                "The server wants encryption or a sign-in first. Set EMAIL_USE_TLS, EMAIL_HOST_USER and EMAIL_HOST_PASSWORD.",
                            ),
                            (
                                "sender_refused",
                                "The server refused the sender. Set DEFAULT_FROM_EMAIL to one that it allows.",
                            ),
                            (
                                "recipient_refused",
                                "The server refused your address. Ask whoever runs it whether this machine may send mail through it.",
                            ),
                            ("message_refused", "The server refused the message. Its own log should say why."),
                            (
                                "failed",
                                "The server and these settings do not fit. Check each one with whoever runs the server.",
                            ),
                        ],
                        max_length=20,
                    ),
                ),
                ("reply_code", models.PositiveSmallIntegerField(help_text="Of the server's refusal.", null=True)),
            ],
            options={
                "ordering": ("id",),
            },
        ),
    ]
