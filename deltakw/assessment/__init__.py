"""Assessment, penalties and settlement of delivered reserve.

The rules are plain functions: `capacity` (Assessment I), `following` (Assessment II),
`baselines`, `money`, `prime` and `patterns`. `resource` applies them to one resource's month,
and `month` to every resource in the warehouse.
"""
