sql-only-reads = deltakw sql only reads, so nothing was run: { $statement }
    To save a result, use --format csv and redirect it. To read another database, attach it with (read_only).
sql-empty = the query is empty
sql-locked = deltakw sql only reads. { $detail }
sql-failed = { $detail }
sql-first-rows = only the first { $count } rows are shown; --format csv gives all
