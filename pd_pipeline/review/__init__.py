"""What builds on the methods: the summary, the backtest and capital."""
