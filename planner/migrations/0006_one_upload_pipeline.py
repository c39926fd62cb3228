from django.db import migrations, models

MOVE = (
    """
    UPDATE planner_payload SET name = 'content'
    WHERE name = 'flows' AND job_id IN (SELECT job_ptr_id FROM planner_datasetversion)
    """,
    """
    INSERT INTO planner_payload (job_id, name, data)
    SELECT job_ptr_id, 'overview', convert_to(overview::text, 'UTF8')
    FROM planner_datasetversion WHERE overview <> '{}'
    """,
    """
    UPDATE planner_citydataversion
    SET notes = jsonb_build_object('blocked', true, 'questions', jsonb_build_array(question))
    WHERE question IS NOT NULL AND question <> 'null'
    """,
    # Runs took the newest set of each of these kinds. The older ones now say that they are unused.
    """
    UPDATE planner_citydata AS older SET archived = true
    WHERE kind <> 'feed' AND EXISTS (
        SELECT FROM planner_citydata AS newer
        WHERE (newer.city_id, newer.kind) = (older.city_id, older.kind)
        AND newer.id > older.id AND NOT newer.archived
    )
    """,
    # A table cannot be altered while checks on its references are pending.
    "SET CONSTRAINTS ALL IMMEDIATE",
    "SET CONSTRAINTS ALL DEFERRED",
)


class Migration(migrations.Migration):
    dependencies = [("planner", "0005_people")]

    operations = [
        migrations.AddField(
            "citydataversion", "kept_options", models.JSONField(db_default=[], default=list)
        ),
        migrations.AddField(
            "citydataversion", "notes", models.JSONField(db_default={}, default=dict)
        ),
        migrations.AddField(
            "datasetversion", "kept_options", models.JSONField(db_default=[], default=list)
        ),
        migrations.AlterField(
            "datasetversion", "notes", models.JSONField(db_default={}, default=dict)
        ),
        migrations.RunSQL(MOVE),
        migrations.RemoveField("citydataversion", "question"),
        migrations.RemoveField("datasetversion", "overview"),
    ]
