"""Secrets that are shown once and stored only as a digest."""

import hashlib
import secrets


def digest(token: str) -> str:
    # A token is 256 random bits, so it needs none of a password hash's slowness or salt.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def new_token() -> tuple[str, str]:
    """The token, and its digest."""
    token = secrets.token_urlsafe(32)
    return token, digest(token)
