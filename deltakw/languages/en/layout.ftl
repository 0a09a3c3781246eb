layout-after-stamp = { FORMAT($count, as: "d") } slots have values but end after the file's stamp; left out
layout-backwards-outage = left out: 復旧予定日 is before 停止日時
layout-bad-stamp = the update stamp { $text } is not a date and time
layout-bare-periods = { $column } is not known, and without it the rows are exclusions. Name it as in docs/feeds.md, or give --feed exclusions.
layout-corrected-row = line { FORMAT($line, as: "d") } (修正後) replaces the values of the row above it
layout-cut-early = the file is truncated before its 5-minute table. Copy or download it again.
layout-cut-header = the file is truncated in its header
layout-cut-results = the records P, TT and a closing E are not all there: the file is truncated. Copy or download the file again.
layout-cut-row = the row is truncated. Copy or download the file again.
layout-cut-table = the table is truncated. Copy or download the file again.
layout-data-above = this looks like data, but the header comes after it, on line { FORMAT($line, as: "d") }. Move the header to the top.
layout-denki-column = { $column } is not a known column of でんき予報
layout-either = { $one } and { $other } could each be { $column }
layout-empty-part = { $column } is empty throughout, and counts as 0
layout-feed-columns = That feed's columns are { $columns }.
layout-fits = the header fits { $feeds } and { $last }. Give --feed.
layout-hidden-outage = left out: a larger outage of the unit starts at the same time
layout-hourly-demand = this でんき予報 file holds hourly values only, which are too coarse to size from. Give the daily files, which have the 5-minute table.
layout-hourly-supply = the rows are hourly, as before fiscal 2024, and 30-minute slots are needed
layout-ignored = { $more ->
        [0] columns ignored: { $columns }
       *[other] columns ignored: { $columns } and { $more } more
    }
layout-joined = several files are joined into one, and each needs its own update stamp. Give them one by one.
layout-kind-differs = the name says { $named }, but the title says { $titled }. Give --feed actuals, --feed plan or --feed forecast.
layout-kind-option = read as { $option } (--feed), though its name says { $named }
layout-kind-unknown = the name does not say whether this disclosure is actuals, a BG plan or a forecast. Give --feed actuals, --feed plan or --feed forecast.
layout-lacking = the header is nearest to the { $feed } feed, but has no column { $columns }
layout-late-block = block { $block } is past the end of the day
layout-late-unit = the remark states the rows' unit. Move it above the header.
layout-late-zone = the remark states the rows' time zone. Move it above the header.
layout-lines = { $text } ({ $count ->
        [one] line
       *[other] lines
    } { $lines })
layout-misspelt = { $column } is not a column of the { $feed } feed. If it is { $meant }, name it so; if not, remove it.
layout-nameless = one with no name
layout-next-day = no 5-minute table, as in a next-day file: nothing to load
layout-no-column = no column { $column } among { $cells }
layout-no-fine-header = the 5-minute table's header, DATE,TIME,当日実績…, is missing or damaged. Copy or download the file again.
layout-no-stamp = the forecast has no update stamp, which tells an ahead forecast from a later one. Keep the lines above the header as they were published.
layout-no-unit = { $title } states no unit; read as { $column }
layout-not-known = not known: { $columns }
layout-not-power = { $text } is not a unit of power
layout-of-values = of values
layout-one-area = a file in this layout holds one area, and its area column names { $count }. Give a file for each area.
layout-other-unit = line { FORMAT($line, as: "d") } states another unit than { $column }; the header's is used
layout-outside-unit = { $title } is read in the unit stated outside the header
layout-part-of-total = { $column } is not a known column, and it may belong in a total. Remove it if it does not.
layout-point = the point in { $cell } under { $column } is read as a decimal point; if it separates thousands, remove it
layout-short-table = the table has { $count } of its { $wanted } rows: it is truncated or incomplete. Copy or download the file again.
layout-takes-energy = the unit is one of power, and the { $feed } feed takes energy. Convert the values, and name the column { $column }.
layout-takes-power = the unit is one of energy, and the { $feed } feed takes power. Convert the values, and name the column { $column }.
layout-time-part = { $column } is part of the time, and is not read as a column. Put the whole time in one column, as in 2024-04-01 00:30:00+09:00.
layout-twice = { $one } and { $other } are the same column twice. Remove or rename one.
layout-undated-change = a changed output has no 適用開始日; the larger is used
layout-unexpected = { $cell } is not what this layout has here
layout-unit-row = the row of units says { $text }, unlike the header
layout-unknown-metric = { $cell } is not a known metric
layout-unknown-table = { $title } is no known table
layout-unknown-unit = { $text } is not one known unit of power or energy. State it in each header.
layout-unlike-tables = the 5-minute tables in this file have different columns. Give them one by one.
layout-unrecognised = not a known feed or layout: no row is a header that is recognised (it has { $cells }). Name the columns as in docs/feeds.md, and separate them by commas or tabs.
layout-unsized-outage = left out: 出力低下 with no positive 低下量
layout-unsized-unit = left out: no 認可出力
layout-wide-row = the row has more cells than its header
