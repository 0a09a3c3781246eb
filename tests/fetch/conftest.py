import socket

import pytest

from tests.fetch.mirror import Mirror


@pytest.fixture(autouse=True)
def own_ports(monkeypatch):
    """The only ports, all on loopback, that a test may connect to. No name is looked up."""
    ports, strays = set(), []
    connect, look_up = socket.socket.connect, socket.getaddrinfo

    def allow(place, is_own):
        if not is_own:
            strays.append(place)
            raise OSError(f"a test tried to reach {place}")

    def guarded_connect(self, place):
        is_own = self.family == socket.AF_UNIX or (place[0] == "127.0.0.1" and place[1] in ports)
        allow(place, is_own)
        return connect(self, place)

    def guarded_look_up(host, *args, **more):
        allow(host, host == "127.0.0.1")
        return look_up(host, *args, **more)

    monkeypatch.setattr(socket.socket, "connect", guarded_connect)
    monkeypatch.setattr(socket, "getaddrinfo", guarded_look_up)
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    yield ports
    assert strays == []


@pytest.fixture
def serve(own_ports):
    started = []

    def start(tls=None):
        started.append(server := Mirror(tls))
        own_ports.add(server.server_port)
        return server

    yield start
    for server in started:
        server.close()


@pytest.fixture
def mirror(serve):
    return serve()
