"""The REST API. The pages make all their changes through it too."""
