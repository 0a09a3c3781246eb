"""Dagster assets and asset checks: wiring only, a file per stage."""

from deltakw.store.modelling import forget_dbt_variables

forget_dbt_variables()  # some are read as dbt is imported
