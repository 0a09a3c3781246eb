"""Manners towards a publisher, and what is made of its misbehaviour."""

import gzip
import shutil
import ssl
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest

from deltakw.fetch.client import Client, Manners
from deltakw.fetch.pages import links
from deltakw.fetch.plan import NotHad
from tests.fetch.mirror import answer, cut

PATH, URL = "a.test/data/x.csv", "https://a.test/data/x.csv"


def client(mirror, **manners):
    return Client(Manners(mirror.url, **{"pause_s": 0, **manners}))


def cause(asking, url=URL):
    with pytest.raises(NotHad) as raised:
        asking.ask(url)
    return raised.value.cause.key.removeprefix("fetch-")


@pytest.mark.parametrize(
    ("reply", "key", "requests"),
    [
        (404, "not-found", 1),
        (403, "forbidden", 1),
        (503, "status", 3),
        (304, "status", 1),
        (answer(206, b"part"), "status", 1),
        (cut(b"0123456789"), "cut", 3),
        (answer(200, b"5\r\nab", Content_Length=None, Transfer_Encoding="chunked"), "cut", 3),
        (lambda handler: None, "no-connection", 2),
        (lambda handler: time.sleep(0.6), "timeout", 2),
        (b"x" * 2000, "too-large", 1),
        (answer(200, b"x" * 2000, Content_Length=None), "too-large", 1),
        (answer(200, gzip.compress(b"x" * 2000), Content_Encoding="gzip"), "too-large", 1),
        (answer(302, Location="x.csv"), "redirects", 6),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_failure_has_its_cause_and_only_passing_ones_are_retried(mirror, reply, key, requests):
    mirror.files[PATH] = reply
    assert cause(client(mirror, timeout_s=0.3 if key == "timeout" else 9, max_mb=0.001)) == key
    assert mirror.paths() == [PATH] * requests


def test_a_retry_waits_as_it_is_told_and_the_client_names_itself(mirror):
    mirror.files[PATH] = [answer(429, Retry_After=1), cut(b"whole"), b"whole"]
    assert client(mirror, contact="me@a.test").ask(URL).body == b"whole"
    assert mirror.asked[1].at - mirror.asked[0].at >= 1
    (agent,) = {each.headers["User-Agent"] for each in mirror.asked}
    assert agent.startswith("deltakw/") and "me@a.test" in agent


def test_a_host_that_wants_a_long_wait_or_keeps_refusing_is_left_alone(mirror):
    mirror.files = {PATH: answer(503, Retry_After=3600), "b.test/x": 403, "c.test/x": b"fine"}
    asking = client(mirror)
    assert [cause(asking), cause(asking)] == ["status", "host-waits"]
    assert [cause(asking, "https://b.test/x") for _ in range(12)][9:11] == [
        "forbidden",
        "host-failing",
    ]
    assert asking.ask("https://c.test/x").body == b"fine"
    assert len(mirror.asked) == 1 + 10 + 1


def test_hosts_are_asked_side_by_side_and_each_in_turn_with_a_pause(mirror):
    both = threading.Barrier(2, timeout=10)
    meet = lambda handler: (both.wait(), handler.reply(200, b"x"))  # noqa: E731
    mirror.files = {"a.test/x": meet, "b.test/x": meet}
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(client(mirror, pause_s=0.1).ask, [f"https://{h}.test/x" for h in "aaabbb"]))
    times = [each.at for each in mirror.asked if each.path == "a.test/x"]
    assert len(times) == 3 and all(b - a >= 0.1 for a, b in pairwise(times))


def test_a_mirror_is_the_only_host_whatever_redirects_and_proxies_say(mirror, serve, monkeypatch):
    other = serve()
    for name in ("http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.setenv(name, other.url)
    asking, elsewhere = client(mirror), other.url.removeprefix("http://")
    for location, path in {
        "y.csv": "a.test/data/y.csv",
        "/new/y.csv": "a.test/new/y.csv",
        "/b.test/y.csv": "b.test/y.csv",
        f"{mirror.url}/b.test/z.csv": "b.test/z.csv",
        f"{other.url}/y.csv": f"{elsewhere}/y.csv",
        f"//{elsewhere}/z.csv": f"{elsewhere}/z.csv",
    }.items():
        mirror.files = {PATH: answer(302, Location=location), path: b"moved"}
        assert asking.ask(URL).body == b"moved"
    assert other.asked == []


def test_without_a_mirror_the_systems_proxy_is_used(mirror, serve, monkeypatch):
    proxy = serve()
    monkeypatch.setenv("http_proxy", proxy.url)
    assert cause(Client(Manners(pause_s=0)), f"{mirror.url}/x") == "not-found"
    assert (len(proxy.asked), mirror.asked) == (1, [])


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_old_cipher_is_for_one_host_and_certificates_are_checked(serve, tmp_path, monkeypatch):
    pem, cipher = tmp_path / "own.pem", "ECDHE-RSA-AES128-SHA"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=own -addext"
    words = [*make.split(), "subjectAltName=IP:127.0.0.1", "-keyout", pem, "-out", pem]
    subprocess.run(words, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pem)
    tls.maximum_version = ssl.TLSVersion.TLSv1_2
    tls.set_ciphers(cipher)
    server, plain = serve(tls), serve()
    server.files = {"x": b"list", "down": answer(302, Location=f"{plain.url}/x")}
    url, allowed = f"{server.url}/x", {server.url.removeprefix("https://"): cipher}
    assert cause(Client(Manners(pause_s=0), allowed), url) == "tls"
    monkeypatch.setenv("SSL_CERT_FILE", str(pem))
    assert cause(Client(Manners(pause_s=0), {"b.test": cipher}), url) == "tls"
    assert Client(Manners(pause_s=0), allowed).ask(url).body == b"list"
    assert cause(Client(Manners(pause_s=0), allowed), f"{server.url}/down") == "insecure"


def test_links_are_read_from_pages_and_lists_in_order_of_publication():
    page = b"""<a href="t/2026_R_20260528%28x%29.csv?v=1&amp;w">new</a><a name=top>
        <A HREF='2026_R_20260309(x).csv'>old</A><a href="2025_R_20250309(x).csv">"""
    assert links(page, r"2026_R_\d+\(x\)\.csv") == [
        "2026_R_20260309(x).csv",
        "t/2026_R_20260528%28x%29.csv?v=1&w",
    ]
    listed = b'{"files": [{"filename": "a.zip", "path": "/d/"}, {"filename": "b.zip", "path": "/b.zip"}]}'  # noqa: E501
    assert links(listed, r".\.zip") == ["/d/a.zip", "/b.zip"]
