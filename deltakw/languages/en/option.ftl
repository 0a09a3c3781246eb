option-not-date = { $text } is not a date of the years 2010 to 2100; write it as 2026-04-11
option-not-area = unknown area { $text }. { $hint }
option-not-product = unknown product { $text }. { $hint }
option-not-percentages = { $text } is not a list such as 2,3,10
option-order = --to { $last } is before { $option } { $first }
option-adaptive = --adaptive goes with --day, for one day
option-not-language = Unknown language { $text }. { $hint }
