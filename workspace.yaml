# `dagster dev -w workspace.yaml` opens the project in PD_PIPELINE_PROJECT, or else the one that `make demo` writes.
load_from:
  - python_module: pd_pipeline.assets.definitions
