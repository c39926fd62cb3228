"""What jobs were given and what they made, kept apart from the rows that pages load."""

from django.db import models

from planner.models.jobs import Job


class Upload(models.Model):
    """An original file. It lives in the database, which is all that workers share."""

    version = models.ForeignKey(Job, models.CASCADE, related_name="uploads")
    role = models.CharField(max_length=10)
    name = models.CharField(max_length=255)
    size_bytes = models.BigIntegerField()

    class Meta:
        ordering = ["role"]

    def __str__(self) -> str:
        return self.name


class UploadChunk(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"part of {self.upload}"


class Payload(models.Model):
    """Something large that a job made, such as a feed once read."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="payloads")
    name = models.CharField(max_length=100)
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint("job", "name", name="one_payload_per_name")]

    def __str__(self) -> str:
        return f"{self.name} of {self.job}"
