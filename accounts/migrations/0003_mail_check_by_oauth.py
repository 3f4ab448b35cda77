from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_mail_check"),
    ]

    operations = [
        migrations.AlterField(
            model_name="mailcheck",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("accepted", "The mail server accepted it. Check that it arrived, and not as junk."),
                    ("no_such_host", "No server has that name. Check EMAIL_HOST."),
                    ("unreachable", "Nothing could be reached there. Check EMAIL_HOST, EMAIL_PORT and any firewall."),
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
                        "The server refused the sign-in. Check EMAIL_HOST_USER and its password or its OAuth permissions.",
                    ),
                    (
                        "sign_in_needed",
                        "The server wants encryption or a sign-in first. Set EMAIL_USE_TLS, EMAIL_HOST_USER and EMAIL_HOST_PASSWORD.",
                    ),
                    (
                        "no_token",
                        "No OAuth token could be used. Check each EMAIL_OAUTH_ setting, and that EMAIL_USE_TLS is set.",
                    ),
                    (
                        "sender_refused",
                        "The server refused the sender. Check that it allows DEFAULT_FROM_EMAIL, that this machine may send through it, and that no quota is used up.",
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
    ]
