"""Downloads: an asset for each source of public files. They do nothing unless given a week."""

from collections.abc import Iterator
from datetime import date, timedelta

import dagster as dg
from pydantic import Field

from assets.resources import RunOptions
from deltakw.grid.periods import days_between, week_start
from deltakw.grid.reference import AREAS
from deltakw.store.downloads.fetching import collect, fetch_days
from deltakw.store.downloads.needs import request_for
from deltakw.store.downloads.outcome import Fetched
from deltakw.store.home import Home
from deltakw.support.errors import UsageError
from deltakw.support.messages import Message

_DESCRIPTIONS = {
    "denki_yoho": "The operators' でんき予報: demand and solar output every 5 minutes.",
    "disclosure": "The operators' 30-minute actuals, BG plans and forecasts.",
    "eria_jukyu": "The operators' エリア需給実績.",
    "occto": "OCCTO's wide-area reserve margins (広域予備率), two days ahead.",
    "hjks": "HJKS's lists of units and outages.",
    "eprx": "The exchange's results and tables. Only with the setting eprx_consent.",
}
DOWNLOADS = {source: dg.AssetKey(["downloads", source]) for source in _DESCRIPTIONS}


class FetchConfig(dg.Config):
    week: str = Field("", description="Any day of the week to download for, as 2026-05-09")
    to: str = Field("", description="The last week, if there are several")
    recheck: bool = Field(False, description="Ask now whether earlier downloads were reissued")
    overwritten: bool = Field(False, description="Instead, collect what is about to be overwritten")


# No store, nor the IO manager that opens it: a download must not hold the home's lock.
@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            DOWNLOADS[source],
            group_name="downloads",
            description=f"{text} Downloaded to the inbox when a run's config names a week.",
            skippable=True,
        ).with_io_manager_key("no_value")
        for source, text in _DESCRIPTIONS.items()
    ],
    can_subset=True,
)
def download_files(
    context: dg.AssetExecutionContext, config: FetchConfig, options: RunOptions
) -> Iterator[dg.MaterializeResult]:
    """Download the public files that some weeks need, or those that are about to be overwritten."""
    home = Home.locate()
    settings = home.settings()
    sources = [name for name, key in DOWNLOADS.items() if key in context.selected_asset_keys]
    if config.overwritten:
        fetched = collect(home, options.areas or settings.areas or list(AREAS), sources)
    elif config.week:
        request = request_for(settings, _days(config), **options.model_dump())
        every = len(sources) == len(DOWNLOADS)
        fetched = fetch_days(home, request, () if every else sources, config.recheck)
    else:
        context.log.info(Message("fetch-not-asked"))
        return
    for line in (*fetched.failures(), *fetched.left_out):
        context.log.warning(line)
    for line in (*(each.text for each in fetched.lacking), *fetched.notes):
        context.log.info(line)
    faulty = [source for source in sources if fetched.has_fault(source)]
    for source in sources:
        if source in fetched.sources and source not in faulty:
            yield dg.MaterializeResult(
                asset_key=DOWNLOADS[source], metadata=download_metadata(fetched, source)
            )
    if faulty:
        raise dg.Failure(Message("fetch-sources-failed", sources=faulty))


def download_metadata(fetched: Fetched, source: str) -> dict[str, int | str]:
    lacking = "\n".join(each.text for each in fetched.lacking if each.source == source)
    return {**fetched.counts(source), "lacking": lacking}


def _days(config: FetchConfig) -> list[date]:
    def week(text: str) -> date:
        try:
            return week_start(date.fromisoformat(text))
        except ValueError:
            raise UsageError(Message("fetch-bad-day", text=text)) from None

    first, last = week(config.week), week(config.to or config.week)
    if last < first:
        raise UsageError(Message("fetch-bad-order", first=first, last=config.to))
    return days_between(first, last + timedelta(days=6))
