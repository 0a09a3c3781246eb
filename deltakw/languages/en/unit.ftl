unit-of-2018 = largest unit of FY2018
unit-none-given = no units given: the built-in largest unit of FY2018 stands in
unit-no-capacities = no system capacities given: the built-in FY2026 figures stand in
unit-capacities-of = system_capacity for FY{ $year }
unit-other-year = system capacities of FY{ $given } stand in for FY{ $year }
unit-none-runs = no unit of the { NAME($pool) } pool can run in the week of { $week }
unit-no-outage-list = no outage list for { NAME($area) }: the HJKS unit list includes idle units
unit-files-disagree = two files disagree on when { $unit } is back, so the later one is taken
unit-stray-outage = the outage of { $name } is of no listed unit, and could be of { $unit }
unit-plan-ends = the units given for { NAME($area) } do not reach the week of { $week }
unit-pool-in-part = { $what }: the { NAME($pool) } pool is given in part; { NAME($missing) } { $count ->
    [one] is
    *[other] are
    } missing. Add the missing rows, or withdraw the file to use the built-in figures.
unit-not-identified = an unidentified unit
unit-built-in = no units given: the built-in largest unit for the date, { FORMAT($mw, as: ",g") } MW, stands in
unit-not-known = the built-in largest unit is known only until { $day }, and is taken to continue
unit-no-yearly = system capacities are given only by the month, and these rules split by the year: the built-in FY2026 figures stand in
unit-no-monthly = no system capacities given for the month or year: the built-in monthly peaks of FY2024 stand in
unit-capacities-of-month = system_capacity for month { $month } of FY{ $year }
unit-no-primary-totals = the reduction of 一次 for falling demand is known only where { FORMAT($known, as: ",g") } MW is shared, so { FORMAT($shared, as: ",g") } MW is shared in full
