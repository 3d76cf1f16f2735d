"""The E_μ repayment series and class losses."""
