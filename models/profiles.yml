# dbt runs in the warehouse's folder, on the copy of the catalog that a load will publish.
ionograd:
  target: draft
  outputs:
    draft:
      type: duckdb
      path: draft.duckdb
      threads: 1
      config_options:
        memory_limit: 700MB
        preserve_insertion_order: false
        autoinstall_known_extensions: false
