"""The requirement formulas, as plain functions of arrays. docs/method.md states each one."""
