"""The dbt project, importable only so that it ships in the wheel and can be located."""
