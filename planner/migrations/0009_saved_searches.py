from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("planner", "0008_equity_and_sharing"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="searchstint",
            name="round",
        ),
        migrations.AddField(
            model_name="job",
            name="step_started_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="livesearch",
            name="search_round",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="livesearch",
            name="states",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="worker",
            name="cores",
            field=models.PositiveIntegerField(default=1),
        ),
    ]
