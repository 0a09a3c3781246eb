deltakw:
  target: build
  outputs:
    build:
      type: duckdb
      # The pipeline points this at <home>/work/build.duckdb. By hand, it is a copy of that.
      path: "{{ env_var('DELTAKW_BUILD_DATABASE', 'build.duckdb') }}"
      threads: 1
      keep_open: false
      settings:
        memory_limit: 640MB
