explain-sample-primary = x − m_short, x being residual demand and m_short its centred short mean
explain-sample-secondary1 = m_short − m_long, the centred short and long means of residual demand
explain-sample-secondary2 = e(k) − e(k−1), e being the slot's residual-demand error
explain-sample-tertiary1 = min(e(k), e(k−1)), e being the slot's residual-demand error
explain-sample-composite = e(k) + (1-minute mean of residual demand − its mean over slot k)
explain-sample-tertiary2 = ahead forecast − actual, and gate-closure forecast − actual
explain-no-cell = no 三次② table of { NAME($area) } for { $day } under rules { $rules } has block { $block }, band { $band }. Run deltakw run --week { $day } first.
explain-row = { NAME($area) } { NAME($product) } on { $day } under rules { $rules }
explain-no-revision = block { $block } of { $row } has revisions 1 to { $last }; see --revision
explain-no-block = { $row } has blocks 1 to { $last }, not { $block }
explain-nothing = nothing is published for { $row }. Run deltakw run --week { $day } first.
explain-add-band = { $reason } For a cell of the 三次② table, add --band.
explain-unavailable = unavailable: { $note }
explain-cell = requirement = max(0, ahead { FORMAT($ahead_mw, as: ".3f") } − gate closure { FORMAT($gc_mw, as: ".3f") }) = { FORMAT($requirement_mw, as: ".3f") } MW
explain-requirement = requirement = normal { FORMAT($normal_mw, as: ".3f") } + contingency { FORMAT($contingency_mw, as: ".3f") } = { FORMAT($requirement_mw, as: ".3f") } MW
explain-contingency = contingency = unit { $shared } × area { FORMAT($area_capacity_mw, as: "g") } ÷ pool { FORMAT($pool_capacity_mw, as: "g") } = { FORMAT($contingency_mw, as: ".3f") } MW
explain-tendered = tendered = max(0, { FORMAT($requirement_mw, as: ".3f") } − deducted { FORMAT($deducted_mw, as: ".3f") }) = { FORMAT($tendered_mw, as: ".3f") } MW
explain-ranked = { FORMAT($value_mw, as: ".3f") } at rank ⌈{ $level } × { FORMAT($count, as: "d") }⌉ = { FORMAT($rank, as: "d") }
explain-floored = max(0, { $own })
explain-capped = max(0, min({ $own }, its 3-hour block's { $cap }))
explain-normal = normal = { $value } = { FORMAT($mw, as: ".3f") } MW
explain-additional = additional = { $full } − { $base } = { FORMAT($mw, as: ".3f") } MW ({ $called })
explain-called = called for, so part of normal
explain-not-called = not called for
explain-largest-slot = normal = largest of its slots ({ $values }) = { FORMAT($mw, as: ".3f") } MW
explain-reduced = { $value } × factor { FORMAT($factor, as: "g") }
explain-lesser = min({ $value }, max(0, { FORMAT($ahead, as: ".3f") } − { FORMAT($subtracted, as: ".3f") }))
explain-slot = slot { $time }: forecast { FORMAT($forecast_mw, as: ".1f") } of { FORMAT($capacity_mw, as: ".1f") } MW is band { $band }; { $value } = { FORMAT($requirement_mw, as: ".3f") } MW
explain-synthetic = SYNTHETIC DATA
explain-of-table = table from { $valid_from }, band { $band },
explain-heading = { $area } { $product } ({ $japanese }) { $when } block { $block } ({ $hours })
explain-standing = rules { $rules }; status { $status }
explain-revision = rules { $rules }, revision { $revision } of { $at }; status { $status }
explain-title-formula = Formula
explain-title-note = Note
explain-title-warnings = Warnings
explain-title-samples = Samples
explain-title-unit = Largest unit
explain-title-left-out = Left out
explain-title-files = Files
explain-title-rule = Rule
explain-title-change = Change
explain-none = nothing
explain-sample = sample: { $sample }
explain-and = { $first } and { $second }
explain-at-step = { $windows }, at { FORMAT($step, as: "d") } s
explain-window = window: { $windows }; slots { $slots }
explain-bands = band { $band }, sampled from bands { $low } to { $high }
explain-count = { $count } samples; coverage { FORMAT($coverage, as: ".1%") }
explain-term-full = Full level
explain-term-base = Base level
explain-term-ahead_full = Ahead error, full level
explain-term-ahead_base = Ahead error, base level
explain-term-gc_full = Gate-closure error, full level
explain-term-gc_base = Gate-closure error, base level
explain-rank = { $term } ({ $level }): rank { $rank } of { $count }
explain-cap = 3-hour block's cap. { $rank }
explain-sets-it = { $line }  <- sets it
explain-unit = { $unit } in { $unit_area }, { FORMAT($unit_mw, as: ",g") } MW, of the { $pool } pool
explain-share = the area's share is { FORMAT($share, as: ".2%") } (FY{ $year } capacities)
explain-share-built-in = the area's share is { FORMAT($share, as: ".2%") } (built-in capacities)
explain-impossible = { $count } of { $quantity } from { $first } to { $last }: { $reason }
explain-excluded = excluded { $start } to { $end }: { $reason }
explain-no-reason = no reason given
explain-more-files = and { $count } more; --format json lists all
explain-change = { $summary } [{ NAME($basis) }: { $source }]
explain-since = from { $day }: { $change }
explain-against = against revision { $revision } of { $at }:
explain-differs = { $name }: { $before } -> { $after }
explain-files_added = new file: { $line }
explain-files_removed = file no longer used: { $line }
explain-newly_left_out = now left out: { $line }
explain-no_longer_left_out = now used: { $line }
explain-tendered-at-base = tendered = max(0, { FORMAT($requirement_mw, as: ".3f") } − additional { FORMAT($additional_mw, as: ".3f") }, which the market does not buy, − deducted { FORMAT($deducted_mw, as: ".3f") }) = { FORMAT($tendered_mw, as: ".3f") } MW
explain-primary-total = { FORMAT($total, as: "g") } (for 一次, in place of { $shared })
explain-unit-somewhere = { $unit }, { FORMAT($unit_mw, as: ",g") } MW, of the { $pool } pool
explain-share-month = the area's share is { FORMAT($share, as: ".2%") } (FY{ $year } capacities of month { $month })
explain-share-built-in-month = the area's share is { FORMAT($share, as: ".2%") } (built-in capacities of month { $month })
explain-fit-only = the market sizes 三次② for FIT特例①③ output only
