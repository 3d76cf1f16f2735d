"""Running the stages on a project's months, without Dagster."""
