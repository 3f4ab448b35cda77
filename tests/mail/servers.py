"""Servers on loopback that ask for a sign-in: SMTP, IMAP, and one that gives OAuth tokens."""

import base64
import json
import re
import shlex
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import parse_qsl

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import MISSING, AuthResult

from drills.processes import LOOPBACK
from drills.smtp import Smtp

USER = "tpr@nr.example"
PASSWORD = "s3cret-£-of-the-relay"
CLIENT_SECRET = "s3cret-of-the-client"


@contextmanager
def serving(server):
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    with server:
        yield server
        server.shutdown()


class TokenServer(ThreadingTCPServer):
    """Its tokens are as long as Microsoft's, which do not fit on one line of SMTP with the command."""

    def __init__(self):
        super().__init__((LOOPBACK, 0), _TokenHandler)
        self.url = f"http://{LOOPBACK}:{self.server_address[1]}/token"
        self.forms = []
        self.valid = set()
        self.padding = 600
        self.answer = None

    def accepts(self, response):
        return response in {f"user={USER}\x01auth=Bearer {token}\x01\x01".encode() for token in self.valid}


class _TokenHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        server.forms.append(form)
        token = f"s3cret-token-{len(server.forms)}-" + "x" * server.padding
        answer = (200, {"access_token": token, "expires_in": 3599, "token_type": "Bearer"})
        if form["client_secret"] != CLIENT_SECRET:
            answer = (401, {"error": "invalid_client", "error_description": f"{form['client_secret']} is wrong"})
        status, body = server.answer or answer
        server.valid.add(token)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass


class GuardedSmtp(Smtp):
    """It takes mail only after a sign-in, and repeats whatever it refuses."""

    def __init__(self, tokens, without=()):
        super().__init__()
        self.tokens = tokens
        self.without = without

    def start(self):
        self._controller = Controller(
            self,
            hostname=LOOPBACK,
            port=self.port,
            server_hostname="localhost",
            authenticator=self._check_password,
            auth_required=True,
            auth_require_tls=False,
            auth_exclude_mechanism=self.without,
        )
        self._controller.start()

    async def auth_XOAUTH2(self, server, arguments):
        response = base64.b64decode(arguments[1]) if arguments[1:] else await server.challenge_auth("")
        if response is not MISSING and self.tokens.accepts(response):
            return AuthResult(success=True)
        await server.challenge_auth('{"status": "401"}')
        return AuthResult(success=False, handled=False, message=f"535 5.7.3 {response[:60]} is wrong")

    def _check_password(self, server, session, envelope, mechanism, given):
        if (given.login, given.password) == (USER.encode(), PASSWORD.encode()):
            return AuthResult(success=True)
        return AuthResult(success=False, handled=False, message=f"535 5.7.8 {given.password} is wrong")


class ImapServer(ThreadingTCPServer):
    """As much of RFC 3501 as reading a folder needs. It refuses any command that would change one."""

    def __init__(self, tokens):
        super().__init__((LOOPBACK, 0), _ImapHandler)
        self.tokens = tokens
        self.password = PASSWORD
        self.messages = []
        self.fetched = []
        self.validity = 1


class _ImapHandler(StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        self.is_signed_in = False
        self.say("* OK Ready")
        for line in self.rfile:
            if not line.isascii():  # a client that expected TLS
                return
            tag, command, *arguments = shlex.split(line.decode())
            self.say(f"{tag} {self.answer(command, arguments)}")

    def say(self, line):
        self.wfile.write(f"{line}\r\n".encode())

    def answer(self, command, arguments):
        if command == "CAPABILITY":
            self.say("* CAPABILITY IMAP4rev1 AUTH=PLAIN AUTH=XOAUTH2")
        elif command == "LOGOUT":
            self.say("* BYE")
        elif command in ("LOGIN", "AUTHENTICATE"):
            return self.sign_in(command, arguments)
        elif self.is_signed_in and (command, arguments) == ("EXAMINE", ["INBOX"]):
            self.say(f"* {len(self.server.messages)} EXISTS")
            self.say(f"* OK [UIDVALIDITY {self.server.validity}] Valid")
        elif self.is_signed_in and command == "UID" and arguments[0] in ("SEARCH", "FETCH"):
            return self.search(*arguments[2::2]) if arguments[0] == "SEARCH" else self.fetch(int(arguments[1]))
        else:
            return "NO Refused"
        return "OK Done"

    def sign_in(self, command, arguments):
        if command == "LOGIN":
            given = "\0".join(["", *arguments]).encode()
        else:
            self.say("+ ")
            given = base64.b64decode(self.rfile.readline())
        self.is_signed_in = given == f"\0{USER}\0{self.server.password}".encode() or self.server.tokens.accepts(given)
        return "OK Signed in" if self.is_signed_in else f"NO {given} is wrong"

    def search(self, uids, since):
        if not re.fullmatch(r"\d\d-[A-Z][a-z]{2}-\d{4}", since):
            return "BAD Date"
        last = len(self.server.messages)
        first = max(min(int(uids.removesuffix(":*")), last), 1)
        self.say(" ".join(["* SEARCH", *map(str, range(first, last + 1))]))
        return "OK Done"

    def fetch(self, uid):
        message = self.server.messages[uid - 1]
        self.server.fetched.append(uid)
        self.say(f"* {uid} FETCH (UID {uid} BODY[]<0> {{{len(message)}}}")
        self.wfile.write(message)
        self.say(")")
        return "OK Done"
