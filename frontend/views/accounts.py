"""Getting in, one's own account, and the admin's pages for the team."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from frontend.forms import ForgotForm, NewAccountForm, PasswordForm
from frontend.views.base import SignedIn, paged
from planner import access, throttle
from planner.api.base import site_url
from planner.models import AuditEntry, User
from planner.models.people import Role
from planner.services import accounts, leavers, sharing


class SignIn(LoginView):
    template_name = "account/sign_in.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        throttle.count_address("account", request)
        return super().post(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(no_accounts=not User.objects.exists(), **kwargs)


@login_not_required
def welcome(request: HttpRequest, token: str) -> HttpResponse:
    throttle.count_address("account", request)
    link = accounts.find_link(token)
    form = (PasswordForm if link.user else NewAccountForm)(request.POST or None)
    if form.is_valid():
        del form.cleaned_data["password_again"]
        try:
            user = accounts.redeem(token, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            login(request, user, settings.AUTHENTICATION_BACKENDS[-1])
            return redirect("home")
    return render(request, "account/welcome.html", {"form": form, "link": link})


@login_not_required
def forgot(request: HttpRequest) -> HttpResponse:
    form = ForgotForm(request.POST or None)
    if sent := form.is_valid():
        throttle.count_address("account", request)
        accounts.mail_reset(form.cleaned_data["email"], site_url(request))
    context = {"form": form, "sent": sent, "has_mail": bool(settings.EMAIL_HOST)}
    return render(request, "account/forgot.html", context)


def account(request: SignedIn) -> HttpResponse:
    return render(request, "account/account.html", {"tokens": request.user.tokens.all()})


def team(request: SignedIn) -> HttpResponse:
    access.require_admin(request.user)
    people = User.objects.all()
    work_left = {person: leavers.count_work(person) for person in people if not person.is_active}
    context = {
        "people": people,
        "leavers": [(person, count) for person, count in work_left.items() if count],
        "heirs": [person for person in people if person.is_active and person.can_plan],
        "roles": Role,
        "invitations": accounts.open_invitations(),
    }
    return render(request, "team/team.html", context)


def public_links(request: SignedIn) -> HttpResponse:
    access.require_admin(request.user)
    return render(request, "team/links.html", {"page": paged(request, sharing.public_links())})


def audit(request: SignedIn) -> HttpResponse:
    access.require_admin(request.user)
    entries = AuditEntry.objects.select_related("actor")
    return render(request, "team/audit.html", {"page": paged(request, entries)})
