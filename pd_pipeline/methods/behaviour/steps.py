"""The method's steps that are functions."""

from pd_pipeline.methods.behaviour.cells import cells
from pd_pipeline.methods.behaviour.feedback import element_power
from pd_pipeline.methods.behaviour.model_choice import default_models, risk_profiles
from pd_pipeline.methods.behaviour.rules import rank_meanings, rule_ranks
from pd_pipeline.methods.behaviour.scorecards import placements, subject_values
from pd_pipeline.methods.behaviour.transitions import transition_curves

__all__ = [
    "cells",
    "default_models",
    "element_power",
    "placements",
    "rank_meanings",
    "risk_profiles",
    "rule_ranks",
    "subject_values",
    "transition_curves",
]
