"""Which files are asked for, and which reach the inbox. No pipeline runs here."""

import zipfile
from datetime import date, datetime, timedelta
from urllib.parse import parse_qs

import pytest

from deltakw.fetch.addresses import load_addresses
from deltakw.grid.periods import days_between
from deltakw.grid.reference import AREAS
from deltakw.store.downloads import fetching
from deltakw.store.downloads.needs import request_for
from deltakw.store.home import Home
from deltakw.store.inbox import waiting_files
from deltakw.support.errors import UsageError
from deltakw.support.messages import Wording
from tests.feeds.samples import zipped
from tests.fetch.mirror import (
    CHUBU,
    KYUSHU,
    NOTICE,
    TOKYO,
    answer,
    cut,
    denki_yoho,
    disclosure,
    month_zip,
    unit_list,
)

WEEK, NOW = date(2026, 5, 9), datetime(2026, 5, 8, 19, 30)
MAY = date(2025, 5, 1)
DAILY = {"areas": ["kyushu"], "products": ["secondary1"], "sources": ["denki_yoho"]}


class User:
    def __init__(self, path, mirror):
        self.home, self.mirror, self.now = Home(path), mirror, NOW
        self.configure()

    def configure(self, text=""):
        settings = f'fetch_mirror = "{self.mirror.url}"\nfetch_pause_s = 0\n{text}'
        (self.home.path / "deltakw.toml").write_text(settings, encoding="utf-8")

    def narrow(self):
        """Rules whose window is one month."""
        (path := self.home.path / "short.toml").write_text("months_before = 0\nmonths_after = 0")
        return str(path)

    def fetch(self, week=WEEK, sources=(), dry_run=False, recheck=False, **chosen):
        days = days_between(week, week + timedelta(days=6))
        request = request_for(self.home.settings(), days, **{"rules": "in-force", **chosen})
        return fetching.fetch_days(self.home, request, sources, recheck, dry_run)

    def planned(self, **chosen):
        planned = self.fetch(dry_run=True, **chosen).planned
        return list(dict.fromkeys(each.url.removeprefix("https://") for each in planned))

    def inbox(self):
        return [f.path.relative_to(self.home.inbox).as_posix() for f in waiting_files(self.home)]


@pytest.fixture
def user(tmp_path, mirror, monkeypatch):
    user = User(tmp_path, mirror)
    monkeypatch.setattr(fetching, "now", lambda: user.now)
    return user


def told(fetched):
    lines = [*fetched.failures(), *fetched.left_out, *(each.text for each in fetched.lacking)]
    assert all(Wording("ja").say(line) != line for line in lines)
    return "\n".join(lines)


def names(urls):
    return [url.split("/")[-1] for url in urls]


def test_a_window_is_three_months_and_the_day_on_each_side(user, mirror):
    chosen = {"products": ["secondary1"], "sources": ["denki_yoho"]}
    assert user.planned(areas=["tokyo"], **chosen) == [
        f"{TOKYO}20250{month}_power_usage.zip" for month in range(3, 8)
    ]
    assert names(user.planned(areas=["hokkaido"], **chosen)) == [
        f"2025{quarter}_hokkaido_denkiyohou.zip" for quarter in ("01-03", "04-06", "07-09")
    ]
    daily = names(user.planned(**DAILY))
    assert (len(daily), daily[0][-12:-4], daily[-1][-12:-4]) == (93, "20250331", "20250701")
    shikoku = user.fetch(areas=["shikoku"], **chosen)
    assert (shikoku.planned, [each.was_asked for each in shikoku.lacking]) == ([], [False])
    assert "2025-04-01 to 2025-06-30" in told(shikoku)
    assert "secondary1 unavailable" in told(shikoku)
    assert mirror.asked == []


def test_a_dry_run_contacts_nothing_and_writes_nothing(user, mirror):
    assert len(user.planned()) > 500
    assert (mirror.asked, [each.name for each in user.home.path.iterdir()]) == (
        [],
        ["deltakw.toml"],
    )


def test_tertiary2_takes_its_years_and_the_delivery_days_forecast(user):
    chosen = {"areas": ["tokyo"], "products": ["tertiary2"], "sources": ["disclosure", "hjks"]}
    assert names(user.planned(**chosen)) == [
        *(f"AREA_{year}0{month}.zip" for year in (2023, 2024, 2025) for month in (4, 5, 6)),
        "AREA_ONCE_BGKEI.csv",
        "AREA_ONCE_YOSOKU.csv",
    ]
    user.now = datetime(2026, 8, 1)
    later = names(user.planned(rules="original", **chosen))
    assert (later[0], later[-1], len(later)) == ("AREA_202404.zip", "AREA_202605.zip", 7)


@pytest.mark.parametrize(
    ("now", "rules", "ends"),
    [
        (datetime(2026, 5, 8, 17, 44), "in-force", ["2026/05/09"]),
        (datetime(2026, 5, 8, 17, 45), "in-force", ["2026/05/10"]),
        (datetime(2028, 3, 31), "in-force", ["2026/05/15"]),
        (datetime(2028, 4, 1), "in-force", []),
        (datetime(2026, 6, 1), "original", []),
    ],
)
def test_margins_are_asked_for_when_the_rules_use_them_and_occto_has_them(user, now, rules, ends):
    user.now = now
    assert names(
        url.split("?")[1].replace("/", "") for url in user.planned(sources=["occto"], rules=rules)
    ) == [f"jhSybt=05&tgtYmdFrom=20260509&tgtYmdTo={end.replace('/', '')}" for end in ends]


def test_bad_replies_are_never_delivered_and_a_second_call_asks_for_them_alone(user, mirror):
    days = days_between(MAY - timedelta(days=1), date(2025, 6, 1))
    whole = {f"{KYUSHU}juyo-hourly-{day:%Y%m%d}.csv": denki_yoho(day) for day in days}
    paths, lines = list(whole), denki_yoho(days[5]).splitlines(keepends=True)
    bad = {
        paths[1]: 403,
        paths[2]: NOTICE,
        paths[3]: denki_yoho(date(2024, 12, 25)),
        paths[4]: cut(whole[paths[4]]),
        paths[5]: answer(200, b"".join(lines[:-3]), Content_Length=None),
        paths[6]: disclosure(days[6], days[7]),
        paths[7]: b"",
        paths[8]: 404,
    }
    as_html = answer(200, whole[paths[9]], Content_Type="text/html")
    mirror.files = whole | bad | {paths[9]: as_html}
    first = user.fetch(rules=user.narrow(), **DAILY)
    assert sorted(names(user.inbox())) == names(path for path in paths if path not in bad)
    for said in ("(403)", "a web page", "other dates (2024-12-25)", "cut short", "(404)"):
        assert said in told(first)
    assert "secondary1 unavailable" in told(first)  # 23 of 31 days

    mirror.files = whole
    mirror.paths()
    second = user.fetch(rules=user.narrow(), **DAILY)
    assert (mirror.paths(), second.lacking, len(user.inbox())) == (list(bad), [], 33)
    assert user.fetch(rules=user.narrow(), **DAILY).planned == []

    (user.home.inbox / "kyushu" / names(paths)[3]).unlink()
    assert user.planned(rules=user.narrow(), **DAILY) == [paths[3]]

    user.now += timedelta(days=7)
    mirror.files[paths[0]] = denki_yoho(days[0], 3100)
    again = user.fetch(rules=user.narrow(), **DAILY)
    assert again.counts() == {"downloaded": 2, "unchanged": 31, "failed": 0}
    assert sum("If-None-Match" in each.headers for each in mirror.asked) == 31
    assert f"2/kyushu/{names(paths)[0]}" in user.inbox()


def test_a_zip_loses_only_its_bad_members(user, mirror):
    wrong = {date(2025, 5, 7): denki_yoho(date(2025, 5, 6)), date(2025, 5, 8): NOTICE}
    mirror.files[f"{TOKYO}202505_power_usage.zip"] = month_zip(MAY, replaced=wrong)
    fetched = user.fetch(rules=user.narrow(), **DAILY | {"areas": ["tokyo"]})
    with zipfile.ZipFile(user.home.inbox / "tokyo/202505_power_usage.zip") as archive:
        assert (len(archive.namelist()), len(fetched.left_out)) == (29, 2)
    assert "2025-05-07 to 2025-05-08: not in the publisher's file. The samples" in told(fetched)


def test_an_address_can_be_moved_and_the_next_serves_what_it_lacks(user, mirror):
    user.home.addresses.write_text(
        '[denki_yoho.tokyo.archive]\nurl = "https://new.test/{M}.zip"\n'
        '[denki_yoho.tokyo.spare]\nurl = "https://new.test/{D}.csv"\nspan = "day"\n'
        'gives = ["telemetry"]\nfirst = 2025-05-01\n'
    )
    mirror.files["new.test/202505.zip"] = month_zip(MAY, replaced={MAY: NOTICE})
    mirror.files["new.test/20250501.csv"] = denki_yoho(MAY)
    assert user.fetch(rules=user.narrow(), **DAILY | {"areas": ["tokyo"]}).lacking == []
    assert names(mirror.paths()) == [
        *("202504.zip", "202505.zip", "202506.zip", "20250501.csv", "20250601.csv")
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[denki_yoho.tokio.archive]", "denki_yoho.tokio is not under"),
        ('url = "https://a.test/x"', "url is not under"),
        ("[denki_yoho.tokyo.archiv]\nenabled = false", "needs url, span, gives"),
        ('[denki_yoho.tokyo.archive]\nurl = "https://a.test/{MONTH}"', "MONTH in braces"),
        ('[denki_yoho.tokyo.archive]\nurl = "a.test/x"', "must look like https"),
        ('[denki_yoho.tokyo.archive]\nfirst = "2024"', "first must be a date"),
        ('[eprx.all.tables]\nlink = "("', "not a regular expression"),
    ],
)
def test_a_wrong_override_is_named(tmp_path, text, said):
    (tmp_path / "addresses.toml").write_text(text)
    with pytest.raises(UsageError, match=f"addresses.toml.*{said}"):
        load_addresses(tmp_path / "addresses.toml")


def test_chubus_archive_is_found_in_its_list_of_files(user, mirror):
    mirror.files = {
        "powergrid.chuden.co.jp/denkiyoho/resource/php/getFilesInfo.php": (
            b'[{"filename": "202505_keito.zip", "path": "/denki_yoho_content_data/old"}]'
        ),
        f"{CHUBU}old/202505_keito.zip": zipped(
            {"実績/20250501_keito_jisseki.csv": disclosure(MAY, date(2025, 5, 2))}
        ),
    }
    user.fetch(rules=user.narrow(), areas=["chubu"], sources=["disclosure"])
    assert user.inbox() == ["chubu/202505_keito.zip"]
    assert len(paths := mirror.paths()) == len(set(paths))


def test_hjks_is_asked_through_its_form_and_part_of_a_pool_is_not_taken(user, mirror):
    areas = [each.name_ja for each in AREAS.values()]

    def form(body):
        def page(handler):
            fields = parse_qs(handler.asked.body.decode(), keep_blank_values=True)
            if not fields:
                cookie = {"Set-Cookie": "JSESSIONID=s1; Path=/hjks; Secure"}
                return handler.reply(200, b'<input type="hidden" name="_csrf" value="t1">', cookie)
            given = (
                handler.headers["Cookie"],
                fields["_csrf"],
                fields["_enddtFlg"],
                fields["area"],
            )
            handler.reply(200 if given == ("JSESSIONID=s1", ["t1"], ["on"], [""]) else 403, body)

        return {"hjks.jepx.or.jp/hjks/unit": page, "hjks.jepx.or.jp/hjks/outages": NOTICE}

    mirror.files = form(unit_list(areas[1:]))
    assert "the unit list lacks hokkaido" in told(user.fetch(sources=["hjks"]))
    mirror.files = form(unit_list(areas))
    assert "outage list: the page lacks its download form" in told(user.fetch(sources=["hjks"]))
    assert user.inbox() == ["hjks/units.csv"]
    assert names(user.planned(sources=["hjks"])) == ["outages"]
    user.now += timedelta(hours=12)
    assert names(user.planned(sources=["hjks"])) == ["unit", "outages"]


def test_the_exchange_is_asked_only_with_consent(user, mirror):
    with pytest.raises(UsageError, match="prior consent"):
        user.fetch(sources=["eprx"])
    assert "prior consent" in told(user.fetch(sources=["eprx", "hjks"]))
    assert [url for url in user.planned() + mirror.paths() if "eprx" in url] == []
    user.configure("eprx_consent = true")
    user.now = datetime(2026, 6, 1)
    user.fetch(sources=["eprx"], products=["secondary1"])
    assert sorted(names(mirror.paths())) == [
        "2026_2-1_prompt.zip",
        "2026_2-1_result.zip",
        "2026_Requirement_archive.zip",
        "requirements_table.php",
    ]


def test_the_evenings_forecast_is_collected_each_day_under_one_name(user, mirror):
    ahead, today = f"www4{TOKYO[3:]}AREA_ONCE_YOSOKU.csv", NOW.date()
    bare, stale = disclosure(WEEK, today, slots=0), disclosure(today, today - timedelta(days=1))
    for body, count in ((bare, 0), (stale, 0), (disclosure(WEEK, today), 1)):
        mirror.files[ahead] = body
        fetching.collect(user.home, ["tokyo"])
        assert len(user.inbox()) == count
    user.now += timedelta(days=1)
    mirror.files[ahead] = disclosure(WEEK + timedelta(days=1), WEEK)
    fetching.collect(user.home, ["tokyo"])
    assert user.inbox() == ["tokyo/AREA_ONCE_YOSOKU.csv", "2/tokyo/AREA_ONCE_YOSOKU.csv"]
    assert [path for path in mirror.paths() if not path.endswith(".csv")] == []
