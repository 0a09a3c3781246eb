"""Asking publishers politely: one request at a time per host, with a pause, limits and retries."""

import ssl
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3 import exceptions
from urllib3.util import Retry

from deltakw.fetch.plan import NotHad
from deltakw.support.messages import Message

_RETRIES = 2
_RETRIED = (429, 500, 502, 503, 504)
_LONGEST_WAIT_S = 60
"""A host whose Retry-After is longer is left alone for the rest of the call."""
_TIMEOUTS_PER_REPLY = 10
_REDIRECTS = 5
_MOST_SILENCES, _MOST_REFUSALS = 3, 10
"""Files in a row without a reply, or with an error, after which a host is left alone."""
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


@dataclass(frozen=True)
class Manners:
    mirror: str = ""
    pause_s: float = 0.2
    timeout_s: float = 30
    max_mb: float = 200
    contact: str = ""

    @property
    def user_agent(self) -> str:
        about = "; ".join(filter(None, ("reserve sizing from public files", self.contact)))
        return f"deltakw/{version('deltakw')} ({about})"


@dataclass(frozen=True)
class Reply:
    url: str
    """Where it came from after any redirect, as the publisher's address."""
    body: bytes | None
    """None if the file has not changed."""
    conditions: dict[str, str] = field(default_factory=dict)
    """The headers that ask for this file only if it has changed."""
    framed: bool = True
    """Whether the server said where the body ends, so that a cut would have shown."""


class _Retry(Retry):
    def get_backoff_time(self) -> float:
        return self.backoff_factor * 2 ** len(self.history)

    def get_retry_after(self, response: Any) -> float | None:
        try:
            return super().get_retry_after(response)
        except exceptions.InvalidHeader:
            return None

    def increment(self, method: Any = None, url: Any = None, *args: Any, **more: Any) -> Any:
        response = more.get("response")
        if response and (self.get_retry_after(response) or 0) > _LONGEST_WAIT_S:
            return Retry(0).increment(method, url, *args, **more)  # gives up at once
        return super().increment(method, url, *args, **more)


def tls_context(cipher: str = "") -> ssl.SSLContext:
    """The system's certificates, checked. `cipher` is for a server that offers nothing newer."""
    context = ssl.create_default_context()
    if cipher:
        context.set_ciphers(":".join([*(each["name"] for each in context.get_ciphers()), cipher]))
        context.maximum_version = ssl.TLSVersion.TLSv1_2
    return context


class _Adapter(HTTPAdapter):
    def __init__(self, retry: Retry, cipher: str) -> None:
        super().__init__(max_retries=retry)
        self._cipher, self._context = cipher, None

    def build_connection_pool_key_attributes(self, *args: Any, **more: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*args, **more)
        if host["scheme"] == "https":
            self._context = self._context or tls_context(self._cipher)  # type: ignore[assignment]
            pool["ssl_context"] = self._context  # type: ignore[typeddict-item]
        return host, pool


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """`Client.ask` follows redirects, so that each keeps to the mirror and waits its turn."""


@dataclass
class _Host:
    session: requests.Session
    turn: threading.Lock = field(default_factory=threading.Lock)
    free_at: float = 0
    silences: int = 0
    refusals: int = 0
    left_alone: Message | None = None


class Client:
    """May be shared by threads. `ciphers` gives, by host, one to allow for that host alone."""

    def __init__(self, manners: Manners, ciphers: Mapping[str, str] | None = None) -> None:
        self._manners, self._ciphers = manners, ciphers or {}
        self._mirror = manners.mirror.rstrip("/")
        self._hosts: dict[str, _Host] = {}
        self._retry = _Retry(
            total=_RETRIES,
            read=1,  # each costs a whole time-out
            other=0,
            allowed_methods=None,  # the only POST is a search form
            status_forcelist=_RETRIED,
            backoff_factor=manners.pause_s,
            raise_on_status=False,
        )

    def close(self) -> None:
        for host in self._hosts.values():
            host.session.close()

    def resolve(self, url: str, reference: str) -> str:
        """The publisher's address that a link or a redirect from `url` means."""
        try:
            asked, meant = urljoin(self._asked_as(url), reference), urljoin(url, reference)
        except ValueError:
            raise NotHad(Message("fetch-unusable-address")) from None
        host, slash, rest = asked.removeprefix(f"{self._mirror}/").partition("/")
        if self._mirror and asked.startswith(f"{self._mirror}/") and "." in host and slash:
            return f"https://{host}/{rest}"
        if not self._mirror and urlsplit(meant).scheme not in ("https", urlsplit(url).scheme):
            raise NotHad(Message("fetch-insecure"))
        return meant

    def ask(
        self,
        url: str,
        conditions: Mapping[str, str] | None = None,
        form: Mapping[str, str] | None = None,
        timeout_s: float = 0,
    ) -> Reply:
        """GET `url`, or POST `form` to it. Raises NotHad with the reason."""
        timeout_s = max(timeout_s, self._manners.timeout_s)
        try:
            for _ in range(_REDIRECTS + 1):
                response, body = self._in_turn(url, dict(conditions or {}), form, timeout_s)
                if not response.is_redirect:
                    return _reply(url, response, body, bool(conditions))
                moved = self.resolve(url, response.headers["Location"])
                url, form = moved, form if response.status_code in (307, 308) else None
        except ValueError:
            raise NotHad(Message("fetch-unusable-address")) from None
        raise NotHad(Message("fetch-redirects"))

    def _asked_as(self, url: str) -> str:
        """Every request passes through here, which is why a mirror is the only host contacted."""
        return f"{self._mirror}/{url.partition('://')[2]}" if self._mirror else url

    def _host(self, name: str) -> _Host:
        if name not in self._hosts:
            session = _Session()
            session.trust_env = not self._mirror  # a proxy would be another host
            session.headers["User-Agent"] = self._manners.user_agent
            adapter = _Adapter(self._retry, "" if self._mirror else self._ciphers.get(name, ""))
            for scheme in ("http://", "https://"):
                session.mount(scheme, adapter)
            self._hosts.setdefault(name, _Host(session))
        return self._hosts[name]

    def _in_turn(
        self, url: str, headers: dict[str, str], form: Mapping[str, str] | None, timeout_s: float
    ) -> tuple[requests.Response, bytes]:
        name = urlsplit(url).netloc
        host, wait = self._host(name), 0.0
        with host.turn:
            if host.left_alone:
                raise NotHad(host.left_alone)
            time.sleep(max(host.free_at - time.monotonic(), 0))
            try:
                response, body = self._exchange(host.session, url, headers, form, timeout_s)
                host.silences = 0
                refused = response.status_code in (403, *_RETRIED)
                host.refusals = host.refusals + 1 if refused else 0
                wait = (self._retry.get_retry_after(response.raw) or 0) if refused else 0
                return response, body
            except (requests.RequestException, exceptions.HTTPError) as error:
                host.silences += 1
                raise NotHad(_cause(error, timeout_s)) from None
            finally:
                host.free_at = time.monotonic() + max(wait, self._manners.pause_s)
                if wait > _LONGEST_WAIT_S:
                    host.left_alone = Message("fetch-host-waits", host=name, seconds=round(wait))
                elif host.silences >= _MOST_SILENCES or host.refusals >= _MOST_REFUSALS:
                    host.left_alone = Message("fetch-host-failing", host=name)

    def _exchange(
        self,
        session: requests.Session,
        url: str,
        headers: dict[str, str],
        form: Mapping[str, str] | None,
        timeout_s: float,
    ) -> tuple[requests.Response, bytes]:
        """The adapter retries up to the headers; a body that breaks off is retried here."""
        method, retry = "GET" if form is None else "POST", self._retry
        if form is not None and session.cookies:  # whose paths and Secure flags a mirror upsets
            headers["Cookie"] = "; ".join(f"{each.name}={each.value}" for each in session.cookies)
        while True:
            with session.request(
                method,
                self._asked_as(url),
                data=form,
                headers=headers,
                timeout=timeout_s,
                stream=True,
                allow_redirects=False,
            ) as response:
                try:
                    is_file = response.status_code == 200
                    return response, self._body(response, timeout_s) if is_file else b""
                except (exceptions.ProtocolError, exceptions.DecodeError, exceptions.SSLError):
                    if not retry.total:
                        raise NotHad(Message("fetch-cut")) from None
            retry = retry.increment(method, url)
            retry.sleep()

    def _body(self, response: requests.Response, timeout_s: float) -> bytes:
        limit, body = self._manners.max_mb * 1e6, bytearray()
        deadline = time.monotonic() + timeout_s * _TIMEOUTS_PER_REPLY
        stated = response.raw.length_remaining or 0
        while max(stated, len(body)) <= limit:
            if not (piece := response.raw.read1(1 << 16, decode_content=True)):
                return bytes(body)
            if time.monotonic() > deadline:
                raise NotHad(Message("fetch-slow", seconds=timeout_s * _TIMEOUTS_PER_REPLY))
            body += piece
        raise NotHad(Message("fetch-too-large", mb=self._manners.max_mb))


def _reply(url: str, response: requests.Response, body: bytes, conditional: bool) -> Reply:
    status, headers = response.status_code, response.headers
    if status == 304 and conditional:
        return Reply(url, None)
    if status in (404, 410):
        raise NotHad(Message("fetch-not-found", status=str(status)), absent=True)
    if status == 403:
        raise NotHad(Message("fetch-forbidden"))
    if status != 200:
        raise NotHad(Message("fetch-status", status=str(status)))
    conditions = {asking: headers[name] for name, asking in _VALIDATORS.items() if name in headers}
    return Reply(url, body, conditions, "Content-Length" in headers or bool(response.raw.chunked))


def _cause(error: Exception, timeout_s: float) -> Message:
    """The reason in few words, and without the address of a proxy, which may hold a password."""
    inner: Any = error.args[0] if error.args and isinstance(error.args[0], Exception) else error
    inner = getattr(inner, "reason", None) or inner
    if isinstance(inner, exceptions.SSLError):
        return Message("fetch-tls", detail=str(inner)[:200])
    if isinstance(inner, exceptions.ProxyError):
        return Message("fetch-proxy")
    if isinstance(inner, exceptions.NameResolutionError):
        return Message("fetch-unresolved")
    if isinstance(inner, exceptions.ReadTimeoutError):
        return Message("fetch-timeout", seconds=timeout_s)
    return Message("fetch-no-connection")
