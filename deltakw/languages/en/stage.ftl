stage-ingest_files = ingest files
