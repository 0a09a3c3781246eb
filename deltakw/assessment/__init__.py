"""Assessment, penalties and settlement of delivered reserve.

The rules are plain functions: `capacity` (Assessment I); `following`, `seconds` and `trips`
(Assessment II); `volumes`, `baselines`, `money`, `prices`, `prime` and `patterns`. `awards`,
`delivery`, `fast`, `trials`, `failures`, `charges`, `reference` and `energy` apply them to a
`Case`, and `doubts` says where its inputs leave a figure uncertain. `resource` gathers one
resource's month, and `members` adds the resources up, with tax.
"""
