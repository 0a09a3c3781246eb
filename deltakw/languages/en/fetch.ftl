## The command

fetch-help-week = any day of the Saturday-Friday week to download for
fetch-help-to = the last week, if there are several
fetch-help-sources = of { $sources } (default: all; eprx only with consent)
fetch-help-dry-run = list what would be asked for; contact nothing and write nothing
fetch-help-recheck = ask now whether the files downloaded before have been reissued
fetch-help-flag = first download the public files that are needed and lacking
fetch-unknown-source = unknown source "{ $name }". { $hint }
fetch-unknown-name = "{ $name }" is not known. { $hint }
fetch-help-areas = default: the settings', else all ten
fetch-progress = downloading
fetch-waiting = waiting for another fetch on { $home } to end
fetch-counts = files: { $downloaded } downloaded, { $unchanged } unchanged, { $failed } not had
fetch-would-ask = { $count ->
        [one] 1 file would be asked for
       *[other] { $count } files would be asked for
    }
fetch-nothing-due = nothing to download: the home has all that the publishers can have
fetch-listed-on = { $url } (its links to { $link })
fetch-heading-lacking = What could not be had, and what that costs:
fetch-item = - { $text }
fetch-no-consent = the exchange (EPRX) is not asked, because it requires prior consent for automated retrieval. Without its files there are no reduction factors for 三次② and no market results. Download them by hand, or set eprx_consent = true once you have that consent.
fetch-too-fine = no public file gives { NAME($products) }: the finest public data is every 5 minutes
fetch-not-asked = nothing was downloaded. In the launchpad, give download_files a week.
fetch-bad-day = "{ $text }" is not a date; write it as 2026-04-11
fetch-bad-order = to, { $last }, is before the week of { $first }
fetch-sources-failed = some files of { $sources } could not be had; the log says why
fetch-schedule-off = Off. Set fetch_schedule = true in deltakw.toml to collect the files that publishers overwrite.

## Settings and addresses

fetch-bad-mirror = { $file }: fetch_mirror must look like http://host:port
fetch-bad-contact = { $file }: fetch_contact must be one line of ASCII, such as an email address
fetch-bad-table = { $file }: { $name } is not under a line such as [denki_yoho.tokyo.archive]. That names a source ({ $sources }), an area (all, for the last three) and an address.
fetch-new-address = { $place }: an address that is not built in needs { $keys }
fetch-bad-first = { $place }: first must be a date without quotes, such as 2024-04-01
fetch-bad-time = { $place }: ready_at must be a time in quotes, such as "17:45"
fetch-bad-url = { $place }: url must look like https://host/path, with no spaces
fetch-bad-mark = { $place }: { $mark } in braces means nothing. Choose from { $marks }.
fetch-bad-link = { $place }: link is not a regular expression: { $error }

## Why a file was not had

fetch-failed = { $url }{ $more ->
        [0] {""}
       *[other] {" "}and { $more } more
    }: { $cause } [{ $name }]
fetch-not-found = not found ({ $status })
fetch-forbidden = the publisher refuses (403); download by hand, or ask it for access
fetch-status = the server answered { $status }
fetch-cut = the reply was cut short
fetch-slow = the reply took over { $seconds } s
fetch-timeout = no reply within { $seconds } s
fetch-too-large = the reply is over the limit of { $mb } MB (fetch_max_mb)
fetch-tls = no secure connection ({ $detail })
fetch-proxy = the proxy cannot be reached, or refuses
fetch-unresolved = the host's name does not resolve
fetch-no-connection = the connection failed
fetch-insecure = the publisher points to an address that is not HTTPS
fetch-unusable-address = the publisher points to an address that cannot be used
fetch-redirects = too many redirects
fetch-host-waits = not asked, because { $host } wants a wait of { $seconds } s
fetch-host-failing = not asked, because { $host } keeps failing
fetch-web-page = a web page came in place of the file
fetch-no-form = the page lacks its download form
fetch-not-listed = the publisher's page does not list it
fetch-unreadable = the file cannot be read: { $cause }
fetch-empty = the file has no values yet
fetch-wrong-dates = the file holds other dates ({ $days })
fetch-other-content = the file holds something else ({ NAME($feed) } of { NAME($areas) })
fetch-part-of-pool = the unit list lacks { NAME($areas) }
fetch-left-out = { $file } is left out: { $cause }
fetch-not-inside = not in the publisher's file
fetch-not-yet = not published yet
fetch-not-kept = no publisher is known to keep them
fetch-withdrawn = withdrawn; only deltakw ingest brings a withdrawn file back

## What is lacking

fetch-lacking = { $what }: { $cause }. { $cost }
fetch-of-areas = { $what } of { NAME($areas) }
fetch-of-days = { $what }, { $days }
fetch-span = { $first } to { $last }
fetch-kinds = { $kinds }
fetch-scattered = { $how ->
        [exactly] {""}
       *[at-most] up to{" "}
    }{ $count } days from { $first } to { $last }
fetch-kind-telemetry = 5-minute でんき予報
fetch-kind-actuals = 30-minute actuals
fetch-kind-plan = BG plans
fetch-kind-forecast = gate-closure forecasts
fetch-kind-ahead = day-ahead forecasts
fetch-kind-supply = エリア需給実績
fetch-kind-margins = reserve margins (広域予備率)
fetch-kind-units = HJKS's unit list
fetch-kind-outages = HJKS's outage list
fetch-kind-results = the exchange's trading results
fetch-kind-tables = the exchange's requirement tables
fetch-kind-factors = the exchange's 三次② tables and reduction factors
fetch-cost-unavailable = That leaves { NAME($products) } unavailable.
fetch-cost-nothing = It would serve only products that are unavailable anyway.
fetch-cost-fewer = The samples are fewer.
fetch-cost-actuals = エリア需給実績 stands in where the home has it.
fetch-cost-ahead = 三次② rests on the BG plan where there is one, as approximate.
fetch-cost-supply = Curtailment is not known, and nothing stands in for missing actuals.
fetch-cost-margins = No additional volume is called for, and the rows it could change are approximate.
fetch-cost-units = An earlier list stands, or else the built-in largest units, as approximate.
fetch-cost-outages = A stopped unit may be taken for the largest.
fetch-cost-results = No volume changes, but there are no results to compare with.
fetch-cost-tables = No volume changes, but there are no tables to compare with.
fetch-cost-factors = 三次② is not reduced, and is approximate.
