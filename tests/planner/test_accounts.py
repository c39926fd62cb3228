import re

import pytest
from django.core import mail
from django.core.management import CommandError, call_command

from planner.models import AccountLink, ApiToken, Run, User
from planner.services.accounts import set_password, setup_path
from planner.stack.examples import add_examples
from tests.support.agency import Person, work_off
from tests.support.suite import PASSWORD

NEW = "another long password"


def token_of(url):
    return url.split("/")[-2]


def signs_in(username, password):
    form = {"username": username, "password": password}
    return Person().client.post("/sign-in/", form).status_code == 302


def with_token(token):
    script = Person()
    script.client.credentials(HTTP_AUTHORIZATION=f"Bearer {token}")
    return script


@pytest.mark.slow
def test_the_first_admin_comes_from_a_one_time_address_and_finds_an_example(db, monkeypatch):
    # One hour is planned far sooner. The browser's first run has the example's whole week.
    monkeypatch.setattr("optimizer.scenario.periods.PRESET", [])
    add_examples()
    work_off()
    stale, path = setup_path(), setup_path()
    visitor = Person()
    visitor.page(stale, 404)
    form = {"username": "first", "password": "password", "password_again": "password"}
    assert "too short" in visitor.client.post(path, form).content.decode()
    landed = visitor.client.post(path, form | {"password": NEW, "password_again": NEW}, follow=True)
    assert "Proven optimal" in landed.content.decode()
    assert "synthetic" in landed.content.decode()
    assert Run.objects.get().owner == User.objects.get(role="admin")
    Person().page(path, 404)
    assert setup_path() is None
    assert visitor.api("get", "datasets")["count"] == 7


def test_an_invitation_works_once_and_carries_its_role(agency):
    token = token_of(agency.admin.api("post", "invitations", role="viewer")["url"])
    assert token not in str(list(AccountLink.objects.values()))
    redeem = {"token": token, "password": NEW}
    agency.visitor.api("post", "auth/redeem", 400, username="OWNER", **redeem)
    assert (
        agency.visitor.api("post", "auth/redeem", username="new", role="admin", **redeem)["role"]
        == "viewer"
    )
    agency.visitor.api("post", "auth/redeem", 404, username="again", **redeem)


@pytest.mark.parametrize("change", [{"role": "planner"}, {"is_active": False}])
def test_the_last_admin_cannot_be_removed(agency, change):
    own = f"users/{agency.admin.user.pk}"
    token = token_of(agency.admin.api("post", "invitations", role="admin")["url"])
    assert "last admin" in agency.admin.api("patch", own, 409, **change)["detail"]
    agency.admin.api("patch", f"users/{agency.owner.user.pk}", role="admin")
    agency.admin.api("patch", own, 200, **change)
    agency.visitor.page(f"/welcome/{token}/", 404)


def test_createsuperuser_makes_an_admin(db):
    call_command("createsuperuser", username="root", email="", interactive=False)
    assert User.objects.get().is_admin


def test_nobody_promotes_themselves(agency):
    assert agency.viewer.api("patch", "me", role="admin", name="Vee")["role"] == "viewer"


def test_a_deactivated_person_is_out_and_their_work_stays(agency):
    run = agency.owner.run(agency.dataset)
    agency.owner.share("run", run["id"], agency.editor)
    script = with_token(agency.owner.api("post", "tokens", name="Script")["token"])
    agency.admin.api("patch", f"users/{agency.owner.user.pk}", is_active=False)
    for locked_out in (agency.owner, script):
        locked_out.api("get", "me", 401)
    assert not signs_in("owner", PASSWORD)
    assert agency.editor.api("get", f"runs/{run['id']}")["owner_name"] == "owner"


def test_a_token_is_shown_once_stored_hashed_and_revocable(agency):
    made = agency.visitor.api("post", "auth/token", username="owner", password=PASSWORD)
    script = with_token(made["token"])
    assert script.api("get", "me")["username"] == "owner"
    assert made["token"] not in str([list(ApiToken.objects.values()), script.api("get", "tokens")])
    agency.owner.api("delete", f"tokens/{made['id']}")
    script.api("get", "me", 401)


def test_changing_a_password_signs_out_other_browsers_only(agency):
    elsewhere = Person(agency.owner.user)
    agency.owner.api("post", "me/password", 400, old_password="wrong", password=NEW)
    agency.owner.api("post", "me/password", old_password=PASSWORD, password=NEW)
    agency.owner.api("get", "me", 200)
    elsewhere.api("get", "me", 401)
    assert signs_in("owner", NEW)


def test_an_admins_link_sets_a_password(agency):
    url = agency.admin.api("post", f"users/{agency.owner.user.pk}/password-link")["url"]
    agency.visitor.api("post", "auth/redeem", token=token_of(url), password=NEW)
    assert (signs_in("owner", NEW), signs_in("owner", PASSWORD)) == (True, False)


def test_a_forgotten_password_is_mailed_where_mail_is_set_up(agency, settings):
    assert "Ask an admin" in agency.visitor.page("/forgot/")
    settings.EMAIL_HOST = "localhost"
    agency.owner.api("patch", "me", email="owner@example.org")
    for email in ("nobody@example.org", "Owner@example.org"):
        agency.visitor.api("post", "auth/forgot", 204, email=email)
    (message,) = mail.outbox
    agency.visitor.api(
        "post", "auth/redeem", token=token_of(re.search(r"http\S+", message.body)[0]), password=NEW
    )
    assert signs_in("owner", NEW)


def new_script(person):
    return with_token(person.api("post", "tokens", name="Script")["token"])


def test_a_password_link_revokes_that_persons_tokens(agency):
    own, colleagues = new_script(agency.owner), new_script(agency.editor)
    url = agency.admin.api("post", f"users/{agency.owner.user.pk}/password-link")["url"]
    agency.visitor.api("post", "auth/redeem", 400, token=token_of(url), password="short")
    own.api("get", "me", 200)
    agency.visitor.api("post", "auth/redeem", token=token_of(url), password=NEW)
    own.api("get", "me", 401)
    colleagues.api("get", "me", 200)


def test_changing_a_password_revokes_every_token_but_the_one_that_asks(agency):
    asking, other = new_script(agency.owner), new_script(agency.owner)
    asking.api("post", "me/password", old_password=PASSWORD, password=NEW)
    asking.api("get", "me", 200)
    other.api("get", "me", 401)


def test_the_changepassword_command_revokes_tokens(agency, monkeypatch):
    script = new_script(agency.owner)
    monkeypatch.setattr("getpass.getpass", lambda prompt: NEW)
    call_command("changepassword", "owner")
    script.api("get", "me", 401)
    assert signs_in("owner", NEW)


def test_the_changepassword_command_refuses_a_weak_password(agency, monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "short")
    with pytest.raises(CommandError, match="too short"):
        call_command("changepassword", "owner")
    assert signs_in("owner", PASSWORD)


def test_setting_a_password_does_not_undo_what_an_admin_did_meanwhile(agency):
    read_earlier = User.objects.get(username="owner")
    agency.admin.api("patch", f"users/{read_earlier.pk}", is_active=False, role="viewer")
    set_password(read_earlier, NEW)
    assert User.objects.values_list("is_active", "role").get(username="owner") == (False, "viewer")
