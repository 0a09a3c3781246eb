exclude-or-run = or run:
    { $command }
exclude-empty = --to { $end } is not after --from { $start }. The end is not included: for a whole day, give the next day as --to.
exclude-no-reason = --reason is empty. Say why the period is left out.
exclude-done = Excluded { $areas } from { $start } up to { $end }. To take it back:
    { $command }
exclude-no-data = there are no measurements of { $areas } in that period yet. Check its dates.
