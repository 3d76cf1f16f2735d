"""Reading what the cells say: numbers, dates, codes and units."""
