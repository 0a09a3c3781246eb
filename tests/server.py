"""`deltakw ui` as a real process on loopback."""

import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import requests

_JOBS = "{ repositoriesOrError { ... on RepositoryConnection { nodes { name jobs { name } } } } }"


class Server:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"
        self._session = requests.Session()
        self._session.trust_env = False

    def ask(self, query, **variables):
        reply = self._session.post(
            f"{self.url}/graphql", json={"query": query, "variables": variables}, timeout=120
        )
        assert "errors" not in reply.json(), reply.text
        return reply.json()["data"]

    def jobs(self):
        with suppress(requests.ConnectionError):
            nodes = self.ask(_JOBS)["repositoriesOrError"].get("nodes", [])
            return {job["name"] for node in nodes for job in node["jobs"]}
        return set()


def eventually(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.5)
    return result


@contextmanager
def serving(command, home, **options):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen([*command, "ui", "--port", str(port), "--home", home], **options)
    server = Server(port)
    try:
        eventually(lambda: process.poll() is not None or server.jobs())
        assert process.poll() is None
        server.processes = psutil.Process(process.pid).children(recursive=True)
        yield server
    finally:
        with suppress(psutil.Error):
            for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.Error):
                    each.kill()
        process.wait()
