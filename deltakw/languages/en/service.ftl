service-failed =
    deltakw { $job }{ $period ->
        [none] {""}
       *[other] {" "}({ $period })
    } failed{ $step ->
        [none] {""}
       *[other] {" "}at { $step }
    }: { $reason }
    See deltakw status, mend the cause and run it again.
service-killed = its process was killed or the machine stopped. Nothing is lost, and the next run recovers the home
service-hung = it ran for longer than run_time_limit_min ({ $minutes } minutes) and was ended. Raise the limit if the run needs longer
service-nothing-sized =
    nothing could be sized for { $period }:
    { $gaps }
service-no-forecast = no day has an ahead renewable forecast yet
service-gap = { NAME($products) } in { NAME($areas) }: { $note }
service-unavailable =
    deltakw published { $period } under rules { $rules }, but some rows are unavailable:
    { $gaps }
    Put the missing files in the inbox. While bids are open, they are sized again by themselves.
service-published = deltakw published { $period } under rules { $rules }. Mean MW (~ approximate, * partly unavailable):
service-recovered = deltakw has recovered: { $period } is published under rules { $rules }. Mean MW (~ approximate, * partly unavailable):
service-run-recovered =
    deltakw has recovered: { $job }{ $period ->
        [none] {""}
       *[other] {" "}({ $period })
    } succeeded. Nothing needs doing.
service-mean = { NAME($area) }: { $volumes }
service-volume = { NAME($product) } { $mw }
service-synthetic = SYNTHETIC DATA
service-refused =
    deltakw refused { $count ->
        [one] a file
       *[other] { $count } files
    }:
    { $reasons }
    Mend each and put it in the inbox again, or dismiss it with deltakw withdraw.
service-refused-over = deltakw has recovered: no file stands refused any more.
service-deadline = Bids for the { $job ->
        [weekly] week of
       *[daily] day
    } { $first } close at { $closes } Japan time, and deltakw has no current volumes for it. See what deltakw status says is lacking, then run deltakw run { $flag } { $first }.
service-missed = Bids for the { $job ->
        [weekly] week of
       *[daily] day
    } { $first } closed at { $closes } Japan time with no current volumes from deltakw, whose service was not running. To have them for the record, run deltakw run { $flag } { $first }.
service-post-failed = the webhook did not take an alert ({ $problem }). It is kept, and will be tried again.
service-died = { $name } ended by itself (status { $status }), so the deltakw service has stopped. Read its log, and start it again.
service-back = deltakw has recovered: the service is running again.
service-running = A service is already running on { $home }. Stop it first.
service-serving = Dagster's UI for { $home }: { $address }  (Ctrl+C stops it)
service-port-help = port on 127.0.0.1 (default: 3000)
service-bad-port = --port must be from 1 to 65535, not { $port }
service-port-taken = port { $port } cannot be used ({ $error }). Choose another with --port.
service-bad-yaml = { $path } is not valid YAML: { $error }
service-stale = These volumes rest on tables that are behind the feeds. Run the whole job again.
service-models-failed =
    deltakw { $job } did its own work, and the official tables are published. A model in dbt/models/ failed: { $reason }
    Mend or remove that file, and run deltakw ingest.
