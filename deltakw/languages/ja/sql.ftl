sql-only-reads = deltakw sql は読み取り専用のため、何も実行していません: { $statement }
    結果を保存するには --format csv の出力をリダイレクトしてください。ほかのデータベースを読むには (read_only) を付けて attach してください。
sql-empty = SQL が空です
sql-locked = deltakw sql は読み取り専用のため、この設定は変更できません。
sql-failed = SQL を実行できません。DuckDB の応答: { $detail }
sql-first-rows = 先頭の { $count } 行だけを表示しています。--format csv ならすべて出力します
