"""An installation behind a proxy that ends TLS, with a mail server."""

import re
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import press
from tests.support.servers import AUTHORITY, MAIL_PASSWORD, MAIL_USER, https_proxy, mail_server
from tests.support.suite import PASSWORD, prepared

NEW_PASSWORD = "another long password"


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    folder = tmp_path_factory.mktemp("https")
    authority = folder / "authority.pem"
    AUTHORITY.cert_pem.write_to_path(authority)
    with https_proxy() as proxy, mail_server("smtp+tls") as (port, inbox):
        login = f"{MAIL_USER}:{quote(MAIL_PASSWORD)}"
        suite = prepared(
            folder,
            GRIDWRIGHT_PUBLIC_URL=proxy.url,
            GRIDWRIGHT_TRUSTED_PROXY="127.0.0.1",
            GRIDWRIGHT_SMTP_URL=f"smtp+tls://{login}@127.0.0.1:{port}",
            SSL_CERT_FILE=str(authority),
        )
        proxy.port_behind, suite.plain_url = suite.port, suite.url
        suite.url, suite.authority, suite.inbox = proxy.url, str(authority), inbox
        with suite:
            suite.make_admin()
            yield suite


def test_a_link_is_made_and_read_over_https_alone(browse, secure):
    run = secure.admin.run()
    page = browse(secure, "admin")
    page.goto(run["page"])
    press(page, "Share")
    with page.expect_response("**/api/v1/shares/") as made:
        press(page, "Make a link")
    link = made.value.json()["url"]
    assert link.startswith(f"{secure.url}/s/")
    assert all(cookie["secure"] for cookie in page.context.cookies())

    reader, fetched = browse(secure), []
    reader.on("request", lambda request: fetched.append(request.url))
    assert "max-age" in reader.goto(link).headers["strict-transport-security"]
    expect(reader.locator(".bus-line").first).to_be_attached()
    reader.get_by_role("link", name="Report").click()
    expect(reader.locator(".sheet .bus-line").first).to_be_attached()
    assert all(url.startswith((secure.url, "data:")) for url in fetched)

    plain = link.replace(secure.url, secure.plain_url)
    refused = reader.request.get(plain, max_redirects=0)
    assert (refused.status, refused.headers["location"][:6]) == (301, "https:")


def test_a_forgotten_password_is_set_again_from_a_mail(browse, secure):
    secure.add_user("pat").call("PATCH", "me", json={"email": "pat@example.org"})
    page = browse(secure)
    page.goto("/forgot/")
    page.get_by_label("mail").fill("pat@example.org")
    press(page, "Mail me a link")
    expect(page.get_by_text("a link is on its way")).to_be_visible()

    (mail,) = secure.inbox
    assert mail["To"] == "pat@example.org"
    page.goto(re.search(rf"{secure.url}/welcome/\S+", mail.get_content())[0])
    for label in ("Password", "Password again"):
        page.get_by_label(label, exact=True).fill(NEW_PASSWORD)
    press(page, "Set the password")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    for password, status in ((PASSWORD, 403), (NEW_PASSWORD, 201)):
        account = {"username": "pat", "password": password}
        assert secure.client().request("POST", "auth/token", json=account).status_code == status
