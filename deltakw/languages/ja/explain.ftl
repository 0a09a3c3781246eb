explain-sample-primary = x − m_short (x は残余需要、m_short はその短周期の中心移動平均)
explain-sample-secondary1 = m_short − m_long (残余需要の短周期と長周期の中心移動平均の差)
explain-sample-secondary2 = e(k) − e(k−1) (e は各コマの残余需要の予測誤差)
explain-sample-tertiary1 = min(e(k), e(k−1)) (e は各コマの残余需要の予測誤差)
explain-sample-composite = e(k) + (残余需要の1分平均 − コマ k の平均)
explain-sample-tertiary2 = 前日予測 − 実績、および GC時点の予測 − 実績
explain-no-cell = ルール { $rules } の { $day } の{ NAME($area) }の三次②テーブルに、ブロック{ $block }、出力帯{ $band }はありません。先に deltakw run --week { $day } を実行してください。
explain-row = ルール { $rules } の { $day } の{ NAME($area) } { NAME($product) }
explain-no-revision = { $row } のブロック{ $block }の版は1～{ $last }です (--revision を参照)
explain-no-block = { $row } のブロックは1～{ $last }で、{ $block }はありません
explain-nothing = { $row } は公開されていません。先に deltakw run --week { $day } を実行してください。
explain-add-band = { $reason }三次②テーブルの値を見るには --band を付けてください。
explain-unavailable = 算定不可: { $note }
explain-cell = 必要量 = max(0, 前日予測誤差 { FORMAT($ahead_mw, as: ".3f") } − GC予測誤差 { FORMAT($gc_mw, as: ".3f") }) = { FORMAT($requirement_mw, as: ".3f") } MW
explain-requirement = 必要量 = 平常時 { FORMAT($normal_mw, as: ".3f") } + 電源脱落 { FORMAT($contingency_mw, as: ".3f") } = { FORMAT($requirement_mw, as: ".3f") } MW
explain-contingency = 電源脱落 = ユニット { $shared } × エリアの系統容量 { FORMAT($area_capacity_mw, as: "g") } ÷ 系統全体 { FORMAT($pool_capacity_mw, as: "g") } = { FORMAT($contingency_mw, as: ".3f") } MW
explain-tendered = 募集量 = max(0, { FORMAT($requirement_mw, as: ".3f") } − 控除量 { FORMAT($deducted_mw, as: ".3f") }) = { FORMAT($tendered_mw, as: ".3f") } MW
explain-ranked = { FORMAT($value_mw, as: ".3f") } (順位 ⌈{ $level } × { FORMAT($count, as: "d") }⌉ = { FORMAT($rank, as: "d") })
explain-floored = max(0, { $own })
explain-capped = max(0, min({ $own }, 3時間ブロックの { $cap }))
explain-normal = 平常時 = { $value } = { FORMAT($mw, as: ".3f") } MW
explain-additional = 追加調達量 = { $full } − { $base } = { FORMAT($mw, as: ".3f") } MW ({ $called })
explain-called = 必要とされるため平常時に含む
explain-not-called = 追加調達なし
explain-largest-slot = 平常時 = 各コマ ({ $values }) の最大 = { FORMAT($mw, as: ".3f") } MW
explain-reduced = { $value } × 削減係数 { FORMAT($factor, as: "g") }
explain-lesser = min({ $value }, max(0, { FORMAT($ahead, as: ".3f") } − { FORMAT($subtracted, as: ".3f") }))
explain-slot = { $time } のコマ: 予測 { FORMAT($forecast_mw, as: ".1f") } MW (設備量 { FORMAT($capacity_mw, as: ".1f") } MW) は出力帯{ $band }。{ $value } = { FORMAT($requirement_mw, as: ".3f") } MW
explain-synthetic = 合成データ
explain-of-table = { $valid_from } からのテーブル 出力帯{ $band }
explain-heading = { NAME($area) } { $japanese } { $when } ブロック{ $block } ({ $hours })
explain-standing = ルール { $rules }、状態: { NAME($status) }
explain-revision = ルール { $rules }、第{ $revision }版 ({ $at })、状態: { NAME($status) }
explain-title-formula = 算定式
explain-title-note = 注記
explain-title-warnings = 警告
explain-title-samples = サンプル
explain-title-unit = 単機最大ユニット
explain-title-left-out = 除外した値
explain-title-files = ファイル
explain-title-rule = ルール
explain-title-change = 変更点
explain-none = なし
explain-sample = サンプル: { $sample }
explain-and = { $first }、{ $second }
explain-at-step = { $windows } ({ $step }秒周期)
explain-window = 算定期間: { $windows }、コマ { $slots }
explain-bands = 出力帯{ $band } (出力帯{ $low }～{ $high }のサンプルを使用)
explain-count = { $count } サンプル、充足率 { FORMAT($coverage, as: ".1%") }
explain-term-full = 3σ相当
explain-term-base = 1σ相当
explain-term-ahead_full = 前日予測誤差の3σ相当
explain-term-ahead_base = 前日予測誤差の1σ相当
explain-term-gc_full = GC予測誤差の3σ相当
explain-term-gc_base = GC予測誤差の1σ相当
explain-rank = { $term } ({ $level }): { $count } 個中 { $rank } 番目
explain-cap = 3時間ブロックによる上限。{ $rank }
explain-sets-it = { $line }  ← 採用値
explain-unit = { $unit } ({ NAME($unit_area) }、{ FORMAT($unit_mw, as: ",g") } MW、{ NAME($pool) }系統)
explain-share = エリアの按分比は { FORMAT($share, as: ".2%") } ({ $year }年度の系統容量)
explain-share-built-in = エリアの按分比は { FORMAT($share, as: ".2%") } (内蔵の系統容量)
explain-impossible = { $first }～{ $last } の { $quantity } { $count } 件: { $reason }
explain-excluded = 除外期間 { $start }～{ $end }: { $reason }
explain-no-reason = 理由の記載なし
explain-more-files = ほか { $count } 件 (--format json ですべて表示)
explain-change = { $summary } [{ NAME($basis) }: { $source }]
explain-since = { $day } から: { $change }
explain-against = 第{ $revision }版 ({ $at }) との比較:
explain-differs = { $name }: { $before } → { $after }
explain-files_added = 追加されたファイル: { $line }
explain-files_removed = 使われなくなったファイル: { $line }
explain-newly_left_out = 新たに除外: { $line }
explain-no_longer_left_out = 除外を解除: { $line }
explain-tendered-at-base = 募集量 = max(0, { FORMAT($requirement_mw, as: ".3f") } − 市場で調達しない追加分 { FORMAT($additional_mw, as: ".3f") } − 控除量 { FORMAT($deducted_mw, as: ".3f") }) = { FORMAT($tendered_mw, as: ".3f") } MW
explain-primary-total = { FORMAT($total, as: "g") } (一次では { $shared } に代えて使用)
explain-unit-somewhere = { $unit } ({ FORMAT($unit_mw, as: ",g") } MW、{ NAME($pool) }系統)
explain-share-month = エリアの按分比は { FORMAT($share, as: ".2%") } ({ $year }年度{ $month }月の系統容量)
explain-share-built-in-month = エリアの按分比は { FORMAT($share, as: ".2%") } (内蔵の{ $month }月の系統容量)
explain-fit-only = 市場の三次②はFIT特例①③の出力のみが対象
