"""Small servers on loopback that stand around an installation: a TLS proxy and a mail server."""

import contextlib
import email
import email.policy
import http.client
import http.server
import ssl
import threading

import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.suite import free_port

AUTHORITY = trustme.CA()
MAIL_USER, MAIL_PASSWORD = "plans", "p@ss word"


def tls_context():
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    AUTHORITY.issue_cert("127.0.0.1").configure_cert(context)
    return context


class _Forwarding(http.server.BaseHTTPRequestHandler):
    """As docs/run-it-for-an-agency.md asks of a proxy."""

    def forward(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        added = {"X-Forwarded-Proto": "https", "X-Forwarded-For": self.client_address[0]}
        behind = http.client.HTTPConnection("127.0.0.1", self.server.port_behind)
        with contextlib.closing(behind):
            behind.request(self.command, self.path, body, dict(self.headers) | added)
            answer = behind.getresponse()
            self.send_response_only(answer.status)
            for name, value in answer.getheaders():
                if name not in ("Transfer-Encoding", "Connection"):
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(answer.read())

    do_GET = do_POST = do_PATCH = do_DELETE = forward


@contextlib.contextmanager
def https_proxy():
    """Set its `port_behind` before the first request."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), _Forwarding) as server:
        server.socket.listen(100)
        server.socket = tls_context().wrap_socket(
            server.socket, server_side=True, do_handshake_on_connect=False
        )
        server.url = f"https://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


class _Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


def _authenticate(server, session, envelope, mechanism, given):
    is_known = (given.login.decode(), given.password.decode()) == (MAIL_USER, MAIL_PASSWORD)
    return AuthResult(success=is_known, handled=False)


@contextlib.contextmanager
def mail_server(scheme):
    """Gives its port, and the list of the messages that it has taken. With TLS it wants a login."""
    login = {"authenticator": _authenticate, "auth_required": True}
    options = {
        "smtp": {},
        "smtp+tls": login | {"tls_context": tls_context(), "require_starttls": True},
        "smtps": login | {"ssl_context": tls_context(), "auth_require_tls": False},
    }[scheme]
    inbox = _Inbox()
    server = Controller(inbox, "127.0.0.1", free_port(), ready_timeout=60, **options)
    server.start()
    try:
        yield server.port, inbox
    finally:
        server.stop()
