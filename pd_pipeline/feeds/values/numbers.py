"""Reading numbers. A column's decimal mark is decided from all of its cells."""

from dataclasses import dataclass

from pd_pipeline.core.database import Connection, read_sql


@dataclass(frozen=True)
class Marks:
    """What a column's spellings say.

    `point` and `comma` count those that only that decimal mark can read. `proven` maps each mark that those hold
    to the decimal mark that it implies. `unclear` is a spelling that both read, as different numbers.
    """

    point: int
    comma: int
    proven: dict[str, str]
    unclear: str | None

    def decimal(self, others: "list[Marks]", delimiter: str | None) -> str | None:
        """The column's decimal mark, or None if neither it nor the same mark's use in the `others` tells."""
        if not self.unclear:
            return "," if self.comma > self.point else "."
        if self.point or self.comma:
            return None if self.point and self.comma else "." if self.point else ","
        mark = "," if "," in self.unclear else "."
        implied = {marks.proven[mark] for marks in others if mark in marks.proven}
        if len(implied) == 1:
            return implied.pop()
        # Where commas part the cells, decimal commas are too rare for 1.234 to be in doubt.
        return "." if mark == "." and delimiter == "," and not any(marks.comma for marks in others) else None


def with_signs_for_marks(spellings: str, column: str) -> str:
    """The query for spellings, with 40 CR as -40 and 40 DR as 40. A receipt is a credit, so there it is the reverse.

    In India, 40 Cr is 40 crore. So that spelling is a credit only in a column that has debits too.
    """
    debit, credit = ("-", "") if column == "amount_paid" else ("", "-")
    figure = r"([^-(]*\d[^-)]*?)"

    def marked(mark: str) -> str:
        return f"'^(?:{figure} ?{mark}\\.?|{mark}\\.? ?{figure})$'"

    debits, any_credits = marked("(?i:DR)"), marked("(?i:CR)")
    return f"""select cell, case
        when regexp_matches(text, {debits}) then regexp_replace(text, {debits}, '{debit}\\1\\2')
        when regexp_matches(text, {marked("CR")}) or bool_or(regexp_matches(text, {debits})) over ()
            then regexp_replace(text, {any_credits}, '{credit}\\1\\2')
        else text end as text from ({spellings})"""


def read_spellings(db: Connection, spellings: str, table: str) -> Marks:
    """Make a table (text, with_point, with_comma) from a query for distinct spellings in a column `text`."""
    db.execute(f"create or replace table spellings as {spellings}")
    db.execute(f"create or replace table {table} as {read_sql('feeds/numbers')}")
    db.execute(f"create or replace view number_readings as from {table}")
    point, comma, *seen, unclear = db.execute(read_sql("feeds/number_marks")).fetchall()[0]
    pairs = zip(((".", "."), (",", "."), (".", ","), (",", ",")), seen, strict=True)
    return Marks(point, comma, dict(pair for pair, found in pairs if found) if not (point and comma) else {}, unclear)
