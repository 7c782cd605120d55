"""Real HTTP, FTP and TCP servers on loopback, to stand in for the services."""

import json
import socketserver
import threading
from collections.abc import Callable
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer


@dataclass
class Answer:
    body: bytes | str | list | dict = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    # Promise the whole body, send half, and hang up.
    is_cut: bool = False


@dataclass
class Asked:
    path: str
    raw_query: str
    headers: dict

    @property
    def query(self):
        return dict(parse_qsl(self.raw_query))


@dataclass
class Web:
    """`routes` maps a path or a prefix* to a body, an Answer, or a function of what was Asked."""

    url: str = ""
    routes: dict = field(default_factory=dict)
    asked: list = field(default_factory=list)

    def paths(self, prefix=""):
        return [asked.path for asked in self.asked if asked.path.startswith(prefix)]

    def answer(self, asked):
        self.asked.append(asked)
        by_prefix = (
            r
            for key, r in self.routes.items()
            if key.endswith("*") and asked.path.startswith(key[:-1])
        )
        route = self.routes.get(asked.path, next(by_prefix, Answer(status=404)))
        route = route(asked) if callable(route) else route
        return route if isinstance(route, Answer) else Answer(route)


def in_turn(*answers):
    """Each answer once, and the last for ever."""
    waiting = list(answers)

    def route(asked):
        answer = waiting.pop(0) if len(waiting) > 1 else waiting[0]
        return answer(asked) if callable(answer) else answer

    return route


@contextmanager
def _serving(server):
    server.daemon_threads = True
    thread = threading.Thread(target=server.serve_forever, args=[0.01])
    thread.start()
    try:
        yield server.server_address[1]
    finally:
        server.shutdown()
        server.server_close()
        thread.join()


@contextmanager
def web_server():
    web = Web()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            answer = web.answer(
                Asked(url.path, url.query, {k.lower(): v for k, v in self.headers.items()})
            )
            body = json.dumps(answer.body) if isinstance(answer.body, list | dict) else answer.body
            body = body.encode() if isinstance(body, str) else body
            with suppress(ConnectionError):
                self.send_response(answer.status)
                for name, value in {"Content-Length": len(body), **answer.headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body[: len(body) // 2] if answer.is_cut else body)

        def log_message(self, *_):
            pass

    with _serving(ThreadingHTTPServer(("127.0.0.1", 0), Handler)) as port:
        web.url = f"http://127.0.0.1:{port}"
        yield web


@dataclass
class Stream:
    url: str = ""
    content: bytes | Callable = b""
    logins: list = field(default_factory=list)


@contextmanager
def tcp_server():
    """Waits for a line, sends `content`, or what it makes of that line, and hangs up."""
    stream = Stream()

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            stream.logins.append(self.rfile.readline().decode())
            with suppress(ConnectionError):
                content = stream.content
                self.wfile.write(content(stream.logins[-1]) if callable(content) else content)

    with _serving(socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)) as port:
        stream.url = f"tcp://127.0.0.1:{port}"
        yield stream


@dataclass
class Ftp:
    url: str
    sent: list


@contextmanager
def ftp_server(root, has_mlsd=True):
    sent, done = [], threading.Event()

    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()
        proto_cmds = {k: v for k, v in FTPHandler.proto_cmds.items() if has_mlsd or k != "MLSD"}  # noqa: RUF012

        def ftp_RETR(self, file):  # noqa: N802
            sent.append(file.rpartition("/")[2])
            return super().ftp_RETR(file)

    Handler.authorizer.add_anonymous(str(root))
    server = FTPServer(("127.0.0.1", 0), Handler, ioloop=IOLoop())

    def serve():
        while not done.is_set():
            server.ioloop.loop(timeout=0.01, blocking=False)
        server.close_all()

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield Ftp(f"ftp://127.0.0.1:{server.address[1]}", sent)
    finally:
        done.set()
        thread.join()
