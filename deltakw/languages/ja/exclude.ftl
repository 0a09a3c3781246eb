exclude-or-run = 次のコマンドでも除外できます:
    { $command }
exclude-empty = --to { $end } が --from { $start } より後になっていません。終了日時は期間に含まないため、丸 1 日を除外するには --to に翌日を指定します。
exclude-no-reason = --reason が空です。除外する理由を書いてください。
exclude-done = { NAME($areas) }の { $start } 以上 { $end } 未満を除外しました。取り消すには:
    { $command }
exclude-no-data = この期間には、{ NAME($areas) }の実績データがまだありません。日付を確認してください。
