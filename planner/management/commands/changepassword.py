"""Replaces Django's command of this name, which would leave API tokens and the sign-in lock."""

import getpass
from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError

from planner.models import User
from planner.services import accounts


class Command(BaseCommand):
    help = "Set somebody's password, sign them out everywhere, and revoke their API tokens."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", nargs="?", help="default: your name on this machine")
        parser.add_argument("--database", choices=["default"], help="there is only one")

    def handle(self, *_: Any, **options: Any) -> str:
        username = options["username"] or getpass.getuser()
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f'Nobody has the username "{username}".')
        password = getpass.getpass("New password: ")
        if password != getpass.getpass("New password, again: "):
            raise CommandError("The two passwords differ, so nothing was changed.")
        try:
            accounts.set_password(user, password)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        return f"The password of {username} is changed, and their API tokens are revoked."
