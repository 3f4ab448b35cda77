import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0002_booked_times_setting"),
    ]

    operations = [
        migrations.AddField(
            model_name="network",
            name="figures_reviewed_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="network",
            name="figures_reviewed_by",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="hides_checklist",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AlterField(
            model_name="network",
            name="booked_times_count_as_checked",
            field=models.BooleanField(
                default=False,
                help_text="Where no SRT is loaded, count a leg as checked for deemed acceptance if it is no quicker than like trains are booked in the working timetable. Assumed.",
                verbose_name="count booked running times as checked",
            ),
        ),
        migrations.AlterField(
            model_name="route",
            name="code",
            field=models.CharField(help_text="Such as GW103.", max_length=40),
        ),
    ]
