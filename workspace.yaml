# For `dagster dev` in a checkout. `deltakw ui` does the same, and also sets DAGSTER_HOME.
load_from:
  - python_module:
      module_name: orchestration.definitions
      location_name: deltakw
