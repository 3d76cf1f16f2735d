-- One row per month and measure: how far the movements are from adding up, as a share of the book.
-- materialized: view
select
    month,
    measure,
    abs(
        opening + new + drawn - repaid - written_off - unexplained + exchange_effect - closing
    ) / greatest(opening, closing, 1) as movements_gap
from book_movements
