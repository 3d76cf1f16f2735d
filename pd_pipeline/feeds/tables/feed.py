"""How a feed is declared, and the columns that several have."""

from dataclasses import dataclass

from pd_pipeline.core.schema import Column, Table


@dataclass(frozen=True)
class Feed(Table):
    """A feed. `dates` are the columns that say when a row is known; an `open` feed keeps any further column.

    Beside the required columns, a file's header must have one of each group in `needs`. The months that a project
    covers are those of the feeds that `set_months`. An earlier release did not know the `newer` columns, so a file may
    use one of their names for something else. A number is an amount of money, unless it is among the `ratios`.
    """

    dates: tuple[str, ...] = ()
    open: bool = False
    needs: tuple[tuple[str, ...], ...] = ()
    sets_months: bool = True
    newer: tuple[str, ...] = ()
    ratios: tuple[str, ...] = ()

    @property
    def header_needs(self) -> list[tuple[str, ...]]:
        return [*((column.name,) for column in self.columns if column.required), *self.needs]

    @property
    def amounts(self) -> list[str]:
        return [column.name for column in self.columns if column.type == "double" and column.name not in self.ratios]


def money(name: str, comment: str, required: bool = False, minimum: float | None = None) -> Column:
    """Loans are added up as decimals, which have a limit. No real amount comes near it."""
    return Column(name, "double", comment, required=required, minimum=minimum, maximum=1e22)


SOURCE_COLUMNS = (
    Column("source_file", "varchar", "The inbox file that the row came from, relative to the project folder."),
    Column("source_line", "bigint", "The row's line in that file; NULL if the feed's query does not tell it."),
    Column("other_sources", "varchar", "For values that earlier files gave: a line each with file, line and columns."),
)

FACILITY_ID = Column("facility_id", "varchar", "The loan, card or invoice.", required=True)
AS_OF_DATE = Column("as_of_date", "date", "The day on which the figures held.", required=True)
FACILITY_TYPE = Column("facility_type", "varchar", "The product, such as term loan, card or guarantee.")
FUNDED = Column("funded", "boolean", "False for a guarantee or other non-funded facility; empty means funded.")
LIMIT = Column("limit", "double", "The most that the customer may draw.", minimum=0)
