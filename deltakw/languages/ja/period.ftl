period-not-a-month = は月として読めません。4、4月、2024-04 のように書いてください。
period-block-length = ブロックの長さは180分か30分です ({ $minutes }分は使えません)
period-no-such-block = { $block } は上限の { $most } を超えています
period-give-length = 30分コマの場合は、block_minutes 列を追加して 30 と書いてください。
period-no-year = 年度、または年を含む月が必要です
period-other-year = { $month } は{ $year }年度の月ではありません
period-fiscal-year = 年度は4月から翌年3月までです。
