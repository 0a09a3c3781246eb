table-settlement = Settlement for { $month }, rules { $rules }
table-cleared = The month no longer has any award, call or trial. Its results are cleared.
table-undated = The in-force values whose start date is not known are applied to any date.
table-statements = Statements: { $path }
table-slots = slots
