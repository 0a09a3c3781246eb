"""Assessment, penalties and settlement of delivered reserve.

The rules are plain functions: `capacity` (Assessment I), `following` (Assessment II),
`baselines`, `money`, `prime` and `patterns`. `awards`, `trials`, `failures`, `reference` and
`energy` apply them to a `Case`, and `doubts` says where its inputs leave a figure uncertain.
`resource` gathers one resource's month, and `month` every resource in the warehouse.
"""
