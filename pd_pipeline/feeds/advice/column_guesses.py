"""Guessing which of a file's columns is which of ours. A guess is only ever printed, never used."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from pd_pipeline.feeds.shapes.header import Rows, match_key
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.values.dates import names_a_period
from pd_pipeline.feeds.values.spellings import MISSING_VALUE, is_figure

_LOAN = "(loan|facility|invoice|account|contract|card|credit|skidprev)(id|no|nr|number|sequencenumber|identifier|ref)?"
_PARTY = "(customer|client|borrower|obligor|bank|entity|inst|institution)"
_PERIOD = "(.*report(ing)?|cycle|snapshot|statement|fiscal)?(date|period|month|quarter|year)(end|ending|ended)?"
# Forms of a name without its spaces and marks, the likeliest first. The codes are the FDIC's, FFIEC's and NCUA's.
_USUAL_NAMES = {
    "entity_id": f"cert idrssd cunumber cnpj lei {_PARTY}(id|no|number|code) code id ticker symbol {_PARTY} {_LOAN} "
    "(bank)?name",
    "facility_id": f"{_LOAN} id",
    "portfolio_id": "portfolio.* segment",
    "statement_date": f"repdte database asat asof(date)? yearmonth fiscaldateending {_PERIOD}",
    "as_of_date": f"asof asat months(ago|balance) {_PERIOD}",
    "published_date": "(publish|publication|fill?ing|filed)(date)?",
    "default_date": "faildate closingdate (default|fail|chargedoff|chargeoff|writeoff).*(date|on|dt) date",
    "due_date": "due(on|dt)? .*duedate",
    "paid_date": "(settled|paid|payment|received|receipt|clear|clearing|value)(off)?(date|on|time|dt) .*meton.* date",
    "issued_date": "(invoice|issue|posting|document)date",
    "start_date": "(start|origination|disbursement|disbursed|open|issue)(date|on|d)",
    "maturity_date": "maturity enddate",
    "amount_due": "(invoice|instal+ment|due|principal|total)?amount instal+ment",
    "amount_paid": "(paid|received|payment|receipt)(amount)? amountreceived amount",
    "days_past_due": "dpd.* days(late|overdue|inarrears|delinquent) months(late|inarrears) .*delinquency.* status",
    "amount_outstanding": "(current|outstanding|principal)?bal(ance)? outstanding.* .*upb exposure billamt",
    "limit": "(credit)?limit(bal)?",
    "date": "tradedate timestamp day",
    "market_cap": "market(value|capitali[sz]ation) mktcap",
    "name": "(bank|institution|company|customer|cu)name namefull",
    "total_assets": "assets? rcfd2170 rcon2170 acct010 .*totalassets",
    "total_liabilities": "liab(ilities)? rcfd2948 rcon2948 totalliab.*",
    "equity": "eq eqtot rcfd3210 rcon3210 (total)?(share|stock)holders?equity totalequity(capital)?",
    "net_income": "netinc riad4340 acct661a net(profit|result|incomeloss) profit(aftertax)?",
    "total_income": "(total)?revenues?",
    "operating_expense": "nonix riad4093 (operating|noninterest)expenses",
    "interest_expense": "eintexp riad4073",
    "gross_loans": "lnlsgr rcfdb528 rconb528 acct025b (total)?loans",
    "non_performing_loans": "nclnls npls?",
    "loan_loss_allowance": "lnatres rcfd3123 rcon3123 acct719 allowance.*",
    "loans_construction": "lnrecons",
    "other_real_estate_owned": "oreo? rcfd2150 rcon2150",
    "securities": "sc",
    "cash": "chbal cashand.*equivalents",
    "deposits": "dep rcon2200 acct018 (total|customer)deposits",
    "core_deposits": "coredep",
    "brokered_deposits": "bro rcon2365",
    "operating_cash_flow": "(net)?cash.*operating.*",
    "investing_cash_flow": "(net)?cash.*investing.* investingcashflows?",
    "financing_cash_flow": "(net)?cash.*financing.* financingcashflows?",
    "sales": "(net|total)?(sales?|turnover) (net|operating|sales)revenues? revt",
    "cost_of_sales": "cogs costof(goodssold|goods|revenues?)",
    "ebit": "operating(profit|income|result)(loss)? oiadp",
    "ebitda": "oibdp",
    "depreciation": "depreciation(and)?amorti[sz]ation",
    "current_assets": "totalcurrentassets assetscurrent",
    "current_liabilities": "totalcurrentliabilities liabilitiescurrent shorttermliabilities lct",
    "inventory": "(total)?inventor(y|ies)(net)? stocks? invt",
    "receivables": "(total|trade|accounts?|net)receivables?(net)? (trade)?debtors rect",
    "long_term_debt": "(total)?(longterm|noncurrent)(debt|borrowings|loans) dltt",
    "retained_earnings": "retained(profits?|earnings.*) accumulated(profits?|deficit)",
    "market_value": "marketcap(itali[sz]ation)? mktcap mkvalt",
}
# One column may be both of these.
_MAY_SHARE = {"entity_id", "facility_id"}
# Revenue is a bank's total income, but the sales of a firm that reports any of these.
_OF_A_COMPANY = "(total)?current(assets|liabilities)|ebit(da)?|cogs|costof.*|inventor(y|ies)"


def _may_hold(kind: str, cells: Sequence[str]) -> bool:
    """Whether the cells leave it possible that the column has this type. A count may have short codes."""
    fits = {"double": is_figure, "integer": lambda cell: is_figure(cell) or len(cell) < 4, "date": is_figure}.get(kind)
    filled = [cell for cell in cells if cell.strip().lower() not in MISSING_VALUE]
    return not fits or not filled or any(map(fits, filled))


def guess_by_name(feed: Feed, names: Sequence[str], body: Rows = ()) -> dict[str, str]:
    """Our column = the file's, for those of ours that the file does not have under our name."""
    cells = {match_key(name): [row[at] for row in body] for at, name in reversed(list(enumerate(names)))}
    keys = {match_key(name): name.strip() for name in reversed(names) if name.strip()}
    taken = {match_key(name): name for name in feed.names if match_key(name) in keys}
    usual = _USUAL_NAMES
    if any(re.fullmatch(_OF_A_COMPANY, key) for key in keys):
        usual = usual | {"total_income": "", "sales": f"{usual['sales']} {usual['total_income']}"}
    guesses = {}
    for ours in (name for name in feed.names if name not in taken.values() and name != "extract_date"):
        free = [key for key in reversed(keys) if key not in taken or {ours, taken[key]} == _MAY_SHARE]
        free = [key for key in free if _may_hold(feed.types[ours], cells[key])]
        found = [key for form in usual.get(ours, "").split() for key in free if re.fullmatch(form, key)]
        if found := found or get_close_matches(match_key(ours), free, 1, 0.85):
            guesses[ours], taken[found[0]] = keys[found[0]], ours
    return guesses


def is_a_day(cell: str) -> bool:
    """A date or month, also as MMYYYY. A bare year is as likely to be an amount."""
    return (len(cell) > 4 and names_a_period(cell)) or bool(re.fullmatch(r"(0[1-9]|1[0-2])20\d\d", cell))


def guess_by_content(feed: Feed, names: Sequence[str], body: Rows, known: Sequence[str]) -> dict[str, str]:
    """The first columns that hold dates for the required dates, and the first that can be an id for the ids."""
    cells = {name: [row[at].strip() for row in body if at < len(row)] for at, name in enumerate(names) if name}
    filled = {name: list(filter(None, column)) for name, column in cells.items() if name not in known}
    free = {name: column for name, column in filled.items() if 2 * len(column) > len(body)}
    days = [name for name, column in free.items() if all(map(is_a_day, column))]
    ids = [
        name
        for name, column in free.items()
        if name not in days
        and not any(is_figure(cell) and re.search("[.,]", cell) for cell in column)
        and (re.search(r"(?i)^\d+$|id|no|nr|num|code|ref", name) or not all(map(is_figure, column)))
    ]
    guesses = {}
    for column in (column for column in feed.columns if column.required and column.name in feed.key):
        if column.type == "date" and days:
            guesses[column.name] = days.pop(0)
        elif column.name.endswith("_id") and ids:
            guesses[column.name] = ids[0]
    return guesses
