# For a Dagster of your own. It opens the project in PD_PIPELINE_PROJECT, or else the one that `pd-pipeline demo` writes.
load_from:
  - python_module: pd_pipeline.assets.definitions
