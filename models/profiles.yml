# dbt runs in the warehouse's folder, on the copy of the catalog that a load will publish.
ionograd:
  target: draft
  outputs:
    draft:
      type: duckdb
      path: draft.duckdb
      threads: 1
      config_options:
        threads: "{{ env_var('IONOGRAD_THREADS', '2') }}"
        # Each of DuckDB's threads needs room of its own.
        memory_limit: "{{ 350 * [env_var('IONOGRAD_THREADS', '2') | int, 2] | max }}MB"
        preserve_insertion_order: false
        autoinstall_known_extensions: false
