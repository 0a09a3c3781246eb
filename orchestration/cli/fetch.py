"""`deltakw fetch`: download and ingest the public files that some weeks need."""

import argparse
from collections.abc import Callable
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from deltakw.fetch.addresses import SOURCES
from deltakw.grid.periods import days_between, now, week_start
from deltakw.store.home import Home
from deltakw.support import terminal
from deltakw.support.errors import suggest
from deltakw.support.messages import Message
from orchestration.cli import options
from orchestration.cli.output import warn_of_stale

if TYPE_CHECKING:
    from deltakw.store.downloads.outcome import Fetched


def _source(text: str) -> str:
    if (name := text.strip().lower()) not in SOURCES:
        hint = suggest(name, SOURCES)
        raise argparse.ArgumentTypeError(Message("fetch-unknown-source", name=name, hint=hint))
    return name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    dated: dict[str, Any] = {"type": options.week, "metavar": "DATE"}
    parser.add_argument("--week", required=True, help=Message("fetch-help-week"), **dated)
    parser.add_argument("--to", help=Message("fetch-help-to"), **dated)
    options.add_rules(parser)
    areas = options.list_of(options.area)
    parser.add_argument("--areas", type=areas, metavar="a,b", help=Message("fetch-help-areas"))
    options.add_products(parser)
    parser.add_argument(
        "--sources",
        type=options.list_of(_source),
        default=[],
        metavar="s,t",
        help=Message("fetch-help-sources", sources=SOURCES),
    )
    parser.add_argument("--recheck", action="store_true", help=Message("fetch-help-recheck"))
    parser.add_argument("--dry-run", action="store_true", help=Message("fetch-help-dry-run"))


def run(args: argparse.Namespace) -> int:
    from deltakw.store.downloads.fetching import fetch_days
    from deltakw.store.downloads.needs import request_for
    from deltakw.store.inbox import waiting_files
    from orchestration.launch import launch

    home = Home.locate(args.home)
    first, last = week_start(args.week), week_start(args.to or args.week)
    options.check_order(first, args.to or first, Message("run-week-of"))
    days = days_between(first, last + timedelta(days=6))
    request = request_for(home.settings(), days, **options.run_options(args, home))
    fetched = fetch_days(home, request, args.sources, args.recheck, args.dry_run)
    if args.dry_run:
        listed = {
            each.key: Message("fetch-listed-on", url=each.url, link=each.link)
            if each.link
            else each.url
            for each in fetched.planned
        }
        terminal.out(*listed.values(), Message("fetch-would-ask", count=len(listed)))
        _print_lacking(fetched, terminal.out)
        return 0
    refused = 0
    try:
        if waiting_files(home):  # from this call, or from one that was cut short
            _record(home, fetched)
            refused = launch(home, "ingest").exit_status()
            warn_of_stale(home)
    finally:
        _print_outcome(fetched, terminal.out)
    return refused or 3 * any(each.was_asked for each in fetched.lacking)


def before_run(
    home: Home, first: date, last: date, chosen: dict[str, Any], daily: bool = False
) -> dict[str, Any]:
    """`run --fetch`: download for these days, and give the run's options. The run ingests."""
    from deltakw.store.downloads.fetching import fetch_days
    from deltakw.store.downloads.needs import request_for

    request = request_for(home.settings(), days_between(first, last), daily=daily, **chosen)
    fetched = fetch_days(home, request)
    _print_outcome(fetched, terminal.err)
    _record(home, fetched)
    return chosen | {"no_forecast_to_come": last <= now().date()}


def _print_outcome(fetched: "Fetched", show: Callable[..., None]) -> None:
    for line in (*fetched.failures(), *fetched.left_out):
        terminal.tell("warning", line)
    counts = Message("fetch-counts", **fetched.counts())
    show(counts if fetched.planned else Message("fetch-nothing-due"))
    _print_lacking(fetched, show)


def _print_lacking(fetched: "Fetched", show: Callable[..., None]) -> None:
    if lines := [*(each.text for each in fetched.lacking), *fetched.notes]:
        items = (Message("fetch-item", text=line) for line in lines)
        show("", Message("fetch-heading-lacking"), *items, "")


def _record(home: Home, fetched: "Fetched") -> None:
    """Show the downloads on their assets. They had no run, since a command's run locks the home."""
    from orchestration.launch import importing, prepare_instance

    if not fetched.new:
        return
    with home.locked(), importing():
        import dagster as dg

        prepare_instance(home)
        from assets.fetch import DOWNLOADS, download_metadata

        with dg.DagsterInstance.get() as instance:
            for source in dict.fromkeys(target.address.source for target in fetched.new):
                metadata = download_metadata(fetched, source)
                instance.report_runless_asset_event(
                    dg.AssetMaterialization(DOWNLOADS[source], metadata=metadata)
                )
