stage-ingest_files = ファイルの取り込み
