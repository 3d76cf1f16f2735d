"""The inputs, steps and result for one entity, as `explain` shows them."""

from collections.abc import Iterator

from pd_pipeline.core.explanation import Block, Case, Line, listed

_PORTFOLIO_STEPS = (
    Line("scheduled", "P, scheduled"),
    Line("delayed", "B, delayed"),
    Line("written_off", "Z, written off"),
    Line("r", "r"),
    Line("e_mu", "E_μ = (P − Z) ÷ (P + r × B)"),
    Line("risk_level", "risk"),
    Line("expected_loss", "expected loss = P × (1 − E_μ)"),
)
_DEBTOR_STEPS = (
    Line("own_class", "own class"),
    Line("days_late", "days late"),
    Line("debtor_class", "class after the cap"),
    Line("exposure", "exposure"),
)


def explain(case: Case) -> Iterator[Block]:
    portfolio = "portfolio_id = $entity"
    now, before = case.pair("e_mu", portfolio)
    if now:
        yield from case.steps(now, before, _PORTFOLIO_STEPS)
        yield from listed(case.now.step("repayment/report/portfolio_rows", source=now["source"], day=now["as_of_date"]))
    losses = case.now.table("class_losses", portfolio, "scenario, debtor_class")
    yield from listed(losses, "scenario", "debtor_class", "exposure", "loss_rate", "loss")
    now, before = case.pair("debtor_classes")
    if now:
        yield from case.steps(now, before, _DEBTOR_STEPS)
        yield from case.statement(now["statement_date"])
