from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("rulebook", "0009_register_of_restrictions"),
    ]

    operations = [
        migrations.AlterField(
            model_name="registercorrection",
            name="from_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="registercorrection",
            name="line_list",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="With commas between them.", max_length=200
            ),
        ),
        migrations.AlterField(
            model_name="registercorrection",
            name="to_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="registerentry",
            name="from_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
        migrations.AlterField(
            model_name="registerentry",
            name="line_list",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="With commas between them.", max_length=200
            ),
        ),
        migrations.AlterField(
            model_name="registerentry",
            name="to_place",
            field=models.CharField(blank=True, db_default="", default="", max_length=40),
        ),
    ]
