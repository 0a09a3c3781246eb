"""Dagster assets and asset checks: wiring only, a file per stage."""
