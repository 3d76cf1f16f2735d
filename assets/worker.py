"""The Celery application of a worker: `celery --app pd_pipeline.assets.worker worker`."""

import os

from dagster_celery.make_app import make_app
from dagster_celery.tasks import create_task

from pd_pipeline.core.project import BROKER_VARIABLE

from .jobs import celery_options

app = make_app({"broker": os.environ[BROKER_VARIABLE], "backend": os.environ[BROKER_VARIABLE]})
app.conf.update(celery_options(), task_default_queue="dagster")
create_task(app)
