from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="network",
            name="booked_times_count_as_checked",
            field=models.BooleanField(
                default=False,
                help_text="Where no SRT is loaded, count a leg as checked for deemed acceptance if it is no quicker than like trains are booked in the working timetable. Assumed.",
            ),
        ),
    ]
