"""The synthetic firms' loans: taken, repaid monthly or quarterly, prepaid, restructured or written off."""

import numpy as np
import pandas as pd

from pd_pipeline.demo.economy import MONTH_ENDS, identifiers

WRITE_OFF_AFTER = 9
_LOANS_PER_FIRM = 3.5
_TYPES = {"term_loan": 0.55, "equipment_loan": 0.2, "leasing": 0.15, "guarantee": 0.1}


def simulate_loans(
    rng: np.random.Generator, firms: pd.DataFrame, arrears: np.ndarray, restructured: np.ndarray
) -> dict[str, pd.DataFrame]:
    """`arrears` and `restructured` are month × firm: the months it has not paid, and when its arrears are put off."""
    months = len(arrears)
    loans = _loans(rng, firms, arrears)
    rows = _instalments(loans, months)
    month, firm = rows["month"].to_numpy(), rows["firm"].to_numpy()

    # An instalment is paid in the first month in which its firm pays at all, unless a restructuring comes first.
    pays_in, put_off_in = (_next_month_with(marks)[month, firm] for marks in (arrears == 0, restructured))
    written_off_in = _next_month_with(arrears == WRITE_OFF_AFTER)[0]
    is_put_off = (put_off_in < pays_in) & (rows["left"] > 0)
    delay = np.round(30.4 * (pays_in - month)) + rng.integers(-3, 4, len(rows))
    paid = (rows["due_date"] + pd.to_timedelta(delay, unit="D")).clip(lower=MONTH_ENDS[-months].replace(day=1))
    is_paid = (pays_in < months) & (paid <= MONTH_ENDS[-1]) & ~is_put_off

    # What a restructuring puts off falls due with the last instalment.
    by_loan = rows["facility_id"]
    put_off = (rows["principal"] * is_put_off).groupby(by_loan).cumsum()
    unpaid = (rows["principal"] * ~is_paid).groupby(by_loan).cumsum()
    is_last = rows["left"] == 0
    due = (rows["principal"] + rows["interest"] + put_off * is_last).round(2)
    balance = (rows["left"] * rows["principal"] + unpaid - put_off * (is_last & is_paid)).round(2)
    prepays = is_paid & (pays_in == month) & (rng.random(len(rows)) < 0.005)
    payments = rows[["entity_id", "facility_id", "due_date"]].assign(
        paid_date=paid.where(is_paid),
        amount_due=due,
        amount_paid=(due + balance * prepays).round(2).where(is_paid),
        amount_outstanding=balance.mask(prepays, 0),
    )
    is_kept = (prepays.groupby(by_loan).cumsum() - prepays == 0) & (month <= written_off_in[firm])

    keys = rows[["entity_id", "facility_id"]]
    ends = MONTH_ENDS[-months:].append(MONTH_ENDS[-1:])
    is_breach = rng.random(len(rows)) < 0.0003 + 0.01 * (arrears[month, firm] > 0)
    events = [
        keys.assign(event_date=rows["due_date"], event="covenant_breach")[is_kept & is_breach],
        keys.assign(event_date=ends[put_off_in], event="restructured")[is_kept & (put_off_in < pays_in)],
        keys.assign(event_date=ends[written_off_in[firm]], event="write_off")[
            is_kept & ~is_paid & ~is_put_off & (written_off_in[firm] < months)
        ],
    ]
    terms = ["entity_id", "facility_id", "start_date", "maturity_date", "amount", "interest_rate", "facility_type"]
    return {
        "facilities": loans[terms].assign(funded=loans["facility_type"] != "guarantee"),
        "payments": payments[is_kept],
        "facility_events": pd.concat(events).drop_duplicates(),
    }


def _loans(rng: np.random.Generator, firms: pd.DataFrame, arrears: np.ndarray) -> pd.DataFrame:
    """Some were taken before the first month. Nobody lends to a firm that has lately been behind."""
    months, count = len(arrears), int(_LOANS_PER_FIRM * len(firms))
    loans = pd.DataFrame(
        {
            "firm": np.sort(rng.integers(0, len(firms), count)),
            "start": rng.integers(-48, months, count),
            "term": rng.choice([24, 36, 48, 60], count),
            "gap": rng.choice([1, 3], count, p=[0.85, 0.15]),
            "day": rng.integers(0, 25, count),
            "amount": np.round(np.exp(rng.normal(11.5, 0.7, count)), -3),
            "interest_rate": np.round(rng.uniform(0.04, 0.11, count), 3),
            "facility_type": rng.choice(list(_TYPES), count, p=list(_TYPES.values())),
        }
    )
    is_refused = pd.DataFrame(arrears).rolling(6, min_periods=1).max().to_numpy() > 0
    loans = loans[(loans["start"] + loans["term"] >= 0) & ~is_refused[loans["start"].clip(lower=0), loans["firm"]]]
    days = pd.to_timedelta(loans["day"], unit="D")
    return loans.assign(
        entity_id=firms["entity_id"].to_numpy()[loans["firm"]],
        facility_id=identifiers("loan-", len(loans)),
        start_date=_first_day(loans["start"], months) + days,
        maturity_date=_first_day(loans["start"] + loans["term"], months) + days,
    )


def _instalments(loans: pd.DataFrame, months: int) -> pd.DataFrame:
    """Equal repayments of principal, with interest on what is left."""
    counts = loans["term"] // loans["gap"]
    rows = loans.assign(count=counts).loc[loans.index.repeat(counts)].reset_index(drop=True)
    number = rows.groupby("facility_id").cumcount() + 1
    rows = rows.assign(month=rows["start"] + number * rows["gap"], left=rows["count"] - number)
    rows["principal"] = (rows["amount"] / rows["count"]).round(2)
    rows["interest"] = (rows["left"] + 1) * rows["principal"] * rows["interest_rate"] * rows["gap"] / 12
    rows["due_date"] = _first_day(rows["month"], months) + pd.to_timedelta(rows["day"], unit="D")
    return rows[rows["month"].between(0, months - 1)].reset_index(drop=True)


def _first_day(month: "pd.Series[int]", months: int) -> np.ndarray:
    """Month 0 is the first of the economy's last `months`."""
    return np.asarray(np.datetime64(MONTH_ENDS[-months], "M") + np.asarray(month)).astype("datetime64[s]")


def _next_month_with(marks: np.ndarray) -> np.ndarray:
    """Month × firm: the first month from this one on that is marked; the number of months if there is none."""
    months = len(marks)
    return np.minimum.accumulate(np.where(marks, np.arange(months)[:, None], months)[::-1])[::-1]
