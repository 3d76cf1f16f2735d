"""The method's steps that are functions."""

from pd_pipeline.methods.behaviour.cells import cells
from pd_pipeline.methods.behaviour.default_model.in_force import behaviour_fits
from pd_pipeline.methods.behaviour.default_model.model_rows import (
    behaviour_models,
    default_curves,
    default_effects,
    model_states,
    profile_pds,
    stored_models,
)
from pd_pipeline.methods.behaviour.default_model.profiles import customer_attributes, profiled_customers
from pd_pipeline.methods.behaviour.feedback import element_power
from pd_pipeline.methods.behaviour.rules import rank_meanings, rule_ranks
from pd_pipeline.methods.behaviour.scorecards import placements, subject_values
from pd_pipeline.methods.behaviour.transitions import transition_curves

__all__ = [
    "behaviour_fits",
    "behaviour_models",
    "cells",
    "customer_attributes",
    "default_curves",
    "default_effects",
    "element_power",
    "model_states",
    "placements",
    "profile_pds",
    "profiled_customers",
    "rank_meanings",
    "rule_ranks",
    "stored_models",
    "subject_values",
    "transition_curves",
]
