name: ionograd
profile: ionograd
config-version: 2

model-paths: [staging, intermediate, marts]
analysis-paths: [analyses]
docs-paths: [docs]
macro-paths: [macros]
seed-paths: [seeds]
test-paths: [tests]

flags:
  send_anonymous_usage_stats: false
  require_generic_test_arguments_property: true

# A model is a view unless it says otherwise. Those in the schema `store` are private.
models:
  ionograd:
    +materialized: view

seeds:
  ionograd:
    +schema: store
