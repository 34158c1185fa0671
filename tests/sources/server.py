"""A loopback HTTP server whose answers, and faults, a test scripts."""

import json
import threading
from collections import defaultdict
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Reply:
    """`fault` is `cut` (half the body), `hang` (no answer), `stall` (half, then silence) or
    `drip` (a byte at a time)."""

    body: bytes | dict | list = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    fault: str | None = None


@dataclass
class Seen:
    path: str
    query: str
    headers: dict
    body: bytes


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.routes = {}
        self.first = defaultdict(list)  # by path, replies that come before the route's own
        self.seen = []
        self.stopping = threading.Event()

    def asked(self, part=""):
        return [seen for seen in self.seen if part in seen.path]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, (path, _, query) = self.server, self.path.partition("?")
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.seen.append(Seen(path, query, dict(self.headers), sent))
        first = server.first[path]
        reply = first.pop(0) if first else server.routes.get(path, Reply(status=404))
        with suppress(OSError):
            if reply.fault != "hang":
                self._send(reply)
            if reply.fault in ("hang", "stall"):
                server.stopping.wait()

    do_POST = do_GET

    def _send(self, reply):
        is_json = not isinstance(reply.body, bytes)
        body = json.dumps(reply.body).encode() if is_json else reply.body
        self.send_response(reply.status)
        kind = "application/json" if is_json else "application/octet-stream"
        headers = {"Content-Type": kind, "Content-Length": len(body)} | reply.headers
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        if reply.fault == "drip":
            while body and not self.server.stopping.wait(0.02):
                self.wfile.write(body[:1])
                body = body[1:]
        else:
            self.wfile.write(body[: len(body) // 2] if reply.fault else body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with Server() as server:
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        try:
            yield server
        finally:
            server.stopping.set()
            server.shutdown()
            thread.join()
