"""The Dagster code: assets, checks, partitions, job, schedule and sensor."""
