"""The behavioural PD: the chances of default and of early repayment, learnt month by month."""
