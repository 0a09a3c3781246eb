"""A webhook's receiver, on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


class Receiver(HTTPServer):
    refusals, refusal = 0, 500
    """How many more posts it refuses, and with what status."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.posts, self.setting = [], f'webhook_url = "http://127.0.0.1:{self.server_port}/s3cret"'

    def take(self):
        """The posts since the last time."""
        posts, self.posts = self.posts, []
        return posts

    def of_run(self, run_id):
        return [post for post in self.posts if post["run_id"] == run_id]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        refused = self.server.refusals > 0
        self.server.refusals -= refused
        self.server.posts += [] if refused else [body]
        self.send_response(self.server.refusal if refused else 204)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def receiving():
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()
