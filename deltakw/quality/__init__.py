"""Judging data: screening of values, and the gates between the stages."""
