"""Each kind of GRIDWRIGHT_SMTP_URL, against a mail server on loopback."""

import subprocess
import sys
from urllib.parse import quote

import pytest

from tests.support.servers import AUTHORITY, MAIL_PASSWORD, MAIL_USER, mail_server
from tests.support.suite import environment

SEND = "from django.core.mail import send_mail; send_mail('Hello', 'Café', None, ['a@example.org'])"
LOGIN = f"{MAIL_USER}:{quote(MAIL_PASSWORD)}@"

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:Requiring AUTH")]


def send(folder, url, **more):
    env = environment(
        GRIDWRIGHT_DATA_DIR=str(folder),
        GRIDWRIGHT_SMTP_URL=url,
        DJANGO_SETTINGS_MODULE="planner.settings",
        **more,
    )
    return subprocess.run([sys.executable, "-c", SEND], env=env, capture_output=True, text=True)


@pytest.mark.parametrize(("scheme", "login"), [("smtp", ""), ("smtp+tls", LOGIN), ("smtps", LOGIN)])
def test_mail_arrives(tmp_path, scheme, login):
    with mail_server(scheme) as (port, inbox), AUTHORITY.cert_pem.tempfile() as trusted:
        done = send(tmp_path, f"{scheme}://{login}127.0.0.1:{port}", SSL_CERT_FILE=trusted)
    assert [mail.get_content().strip() for mail in inbox] == ["Café"], done.stderr


def test_a_server_with_an_unknown_certificate_gets_no_mail(tmp_path):
    with mail_server("smtp+tls") as (port, inbox):
        done = send(tmp_path, f"smtp+tls://{LOGIN}127.0.0.1:{port}")
    assert ("CERTIFICATE_VERIFY_FAILED" in done.stderr, inbox) == (True, [])


def test_a_mistyped_scheme_is_refused_and_not_taken_for_plain_text(tmp_path):
    with mail_server("smtp") as (port, inbox):
        done = send(tmp_path, f"smtp+ssl://127.0.0.1:{port}")
    assert ("GRIDWRIGHT_SMTP_URL must be like" in done.stderr, inbox) == (True, [])
