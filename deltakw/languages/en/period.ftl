period-not-a-month = is not a month. Write 4, 4月 or 2024-04.
period-block-length = a block lasts 180 or 30 minutes, not { $minutes }
period-no-such-block = { $block } is above the most allowed, { $most }
period-give-length = For 30-minute slots, add a column block_minutes that holds 30.
period-no-year = the row needs a fiscal year, or a month with its year
period-other-year = { $month } is not in fiscal year { $year }
period-fiscal-year = A fiscal year runs from April to the next March.
