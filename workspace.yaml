# PD_PIPELINE_PROJECT=demo dagster dev -w workspace.yaml
load_from:
  - python_module:
      module_name: pd_pipeline.assets.definitions
      location_name: pd_pipeline
