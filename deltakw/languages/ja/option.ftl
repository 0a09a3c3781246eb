option-not-date = { $text } は 2010～2100 年の日付として読めません。2026-04-11 のように指定してください
option-not-area = { $text } というエリアはありません。{ $hint }
option-not-product = { $text } という商品はありません。{ $hint }
option-not-percentages = { $text } は読めません。2,3,10 のように指定してください
option-order = --to { $last } が { $option } { $first } より前になっています
option-adaptive = --adaptive は、--day で 1 日だけを指定したときに使えます
option-not-language = { $text } という言語には対応していません。{ $hint }
