"""One fetch: plan what is due, download it from the hosts side by side, and see what lacks."""

import shutil
import sys
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from types import SimpleNamespace
from urllib.parse import urlsplit

from filelock import FileLock, Timeout
from tqdm import tqdm

from deltakw.fetch.addresses import SOURCES, Address, Target, load_addresses
from deltakw.fetch.client import Client, Manners
from deltakw.fetch.plan import Need, NotHad, Planner, Progress, Receipt
from deltakw.fetch.shortfalls import Shortfall, shortfalls
from deltakw.grid.periods import now
from deltakw.sizing.request import Request
from deltakw.store.downloads.downloader import Downloader
from deltakw.store.downloads.holdings import read_holdings
from deltakw.store.downloads.needs import fleeting_needs, needs_of, too_fine
from deltakw.store.downloads.outcome import Fetched
from deltakw.store.downloads.receipts import Receipts
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message


def fetch_days(
    home: Home,
    request: Request,
    sources: Sequence[str] = (),
    recheck: bool = False,
    dry_run: bool = False,
) -> Fetched:
    """Download what sizing `request` needs. No `sources` is all that are allowed."""
    asked, allowed = set(sources or SOURCES), set(sources or SOURCES)
    if not home.settings().eprx_consent:
        allowed.discard("eprx")
    if not allowed:
        raise UsageError(Message("fetch-no-consent"))
    needs = [need for need in needs_of(request) if need.source in asked]
    own = [need for need in needs if need.source in allowed]
    addresses = load_addresses(home.addresses)
    fetched = _fetch(home, addresses, own, request.areas, recheck, dry_run)
    if len(own) < len(needs):
        fetched.lacking.append(Shortfall("eprx", Message("fetch-no-consent"), bool(sources)))
    if "denki_yoho" in asked and (products := too_fine(request)):
        fetched.notes.append(Message("fetch-too-fine", products=products))
    return fetched


def collect(home: Home, areas: Sequence[str], sources: Sequence[str] = SOURCES) -> Fetched:
    """Download what the operators are about to overwrite or remove."""
    addresses = [
        each
        for each in load_addresses(home.addresses)
        if each.is_fleeting and each.source in sources
    ]
    return _fetch(home, addresses, fleeting_needs(addresses, areas, now()), areas)


def _fetch(
    home: Home,
    addresses: Sequence[Address],
    needs: Sequence[Need],
    areas: Sequence[str],
    recheck: bool = False,
    dry_run: bool = False,
) -> Fetched:
    settings, fetched = home.settings(), Fetched({need.source for need in needs})
    with _alone(home, dry_run):
        at = now()
        holdings = read_holdings(home, at)
        receipts = Receipts(home, holdings.known)
        recheck_days = 0 if recheck else settings.fetch_recheck_days
        planner = Planner(addresses, at, recheck_days, receipts.read, holdings.withdrawn)

        def begun() -> list[list[Progress]]:
            groups = defaultdict(list)
            for need in needs:
                groups[need.source, need.area, need.code].append(
                    Progress(need, holdings.of(need, areas))
                )
            return list(groups.values())

        for group in (groups := begun()):
            planner.work(group, fetched.planned.append)
        if fetched.planned and not dry_run:
            manners = Manners(
                settings.fetch_mirror,
                settings.fetch_pause_s,
                settings.fetch_timeout_s,
                settings.fetch_max_mb,
                settings.fetch_contact,
            )
            ciphers = {urlsplit(a.url).netloc: a.cipher for a in addresses if a.cipher}
            with closing(Client(manners, ciphers)) as client:
                downloader = Downloader(home, client, holdings, receipts, at, fetched)
                _side_by_side(planner, groups := begun(), downloader)
    fetched.lacking = shortfalls([each for group in groups for each in group], at.date())
    return fetched


@contextmanager
def _alone(home: Home, dry_run: bool) -> Iterator[None]:
    """Be the home's only fetch, or two would ask a host at once. Runs go on meanwhile."""
    if dry_run:
        yield
        return
    home.downloads.mkdir(parents=True, exist_ok=True)
    lock = FileLock(home.downloads / ".lock")
    try:
        held = lock.acquire(blocking=False)
    except Timeout:
        terminal.err(Message("fetch-waiting", home=home.path))
        held = lock.acquire()
    with held:
        shutil.rmtree(home.downloads / "arriving", ignore_errors=True)
        (home.downloads / "arriving").mkdir(exist_ok=True)
        yield


def _side_by_side(planner: Planner, groups: list[list[Progress]], downloader: Downloader) -> None:
    expected = {target.key for target in downloader.fetched.planned}
    done: set[str] = set()
    stopping, counting = threading.Event(), threading.Lock()
    bar = tqdm(
        desc=terminal.say(Message("fetch-progress")),
        file=SimpleNamespace(write=partial(terminal.write, sys.stderr), flush=lambda: None),
        total=len(expected),
        mininterval=0.5 if sys.stderr.isatty() else 5,
        miniters=1,
        ascii=" #",
        bar_format="{desc}: [{bar:30}] {n_fmt}/{total_fmt} [{elapsed}<{remaining}]",
    )

    def get(target: Target) -> Receipt | NotHad:
        if stopping.is_set():
            raise KeyboardInterrupt
        answer = downloader.get(target)
        with counting:
            done.add(target.key)
            bar.total = len(expected | done)
            bar.update(len(done) - bar.n)
        return answer

    with bar, ThreadPoolExecutor(len(groups)) as pool:
        try:
            list(pool.map(lambda group: planner.work(group, get), groups))
        finally:
            stopping.set()
