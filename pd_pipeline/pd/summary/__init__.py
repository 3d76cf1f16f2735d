"""The methods' PDs side by side, calibrated to outcomes."""
