"""The provision of a few loans, each given by how it differs from the worked example's."""

import pandas as pd

from given import run

LOAN = {"month": "2024-01", "balance": 1e6, "days_past_due": 0, "maturity_date": "2027-01-31", "pd": 0.02}
LOAN |= {"method": "override", "in_default": False, "funded": True}
LATE = {"days_past_due": 45}
DEFAULTED = {"pd": 1.0, "in_default": True, "method": "default"}


def provide(*loans, settings="", months="2024-01", feeds=None, **tables):
    """Each loan has a customer of its own, unless it names one."""
    rows = pd.DataFrame([LOAN | {"entity_id": f"{number:02}"} | loan for number, loan in enumerate(loans)])
    status = rows.assign(facility_id="L")
    return run("provisions", months, settings, feeds, facility_status=status, obligor_pd=rows, **tables)
