"""The words and marks that cells use for nothing, yes, no and totals."""

import re

from pd_pipeline.core.database import literal
from pd_pipeline.feeds.values.dates import looks_like_date


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Ends a cell that its file holds as a number, so that 1.234 is never taken for a thousand.
EXACT = "E+00"
SPACE = literal(" \t\r\n\u00a0\u202f\u2009\u200b\u3000\ufeff")
# As text, NA is Namibia and None may be a category. Where a number or a date belongs they are missing values.
MISSING_TEXT = ("", *_words("n/a #n/a null (null) <na> - – — － \\n"))
MISSING_VALUE = (*MISSING_TEXT, *_words("na n.a. n.a nan nat none -- . .. ... 0000-00-00"))
EXCEL_ERRORS = _words("#REF! #DIV/0! #VALUE! #NAME? #NUM! #NULL! #SPILL! #CALC!")
TRUE = _words("true t yes y 1 1.0 funded wahr ja oui vrai si sí tak prawda да так")
FALSE = _words("false f no n 0 0.0 non-funded unfunded falsch nein non faux nie нет ні")
TOTAL_WORDS = (
    "(?:grand |sub-? ?)?totals?|sum|summe|gesamt(?:summe)?|insgesamt|totale|totaal|totalt|summa|suma|razem|ogółem"
    "|celkem|spolu|összesen|ukupno|toplam|jumlah|итого|всего|разом|всього|усього|合计|合計|总计|小计|小計|합계|소계"
)
# The names, without spaces or marks, of a column that gives each row's currency or unit.
UNIT_COLUMNS = _words(
    "currency currencycode reportedcurrency reportingcurrency ccy cur curr curcd unit units uom scale multiplier "
    "unitmult unitmeasure denomination währung devise moneda moeda valuta waluta валюта 币种 通貨"
)
_NUMBER = re.compile(r"(?!\D*000\D*$)(?:\W|[A-Z]{3} |[A-Z]{1,2}\$){0,4}\d[\d.,'\s]*(?:[eE][-+]?\d+)?\D{0,4}")


def is_figure(cell: str) -> bool:
    """Whether it may be a number or a date. A unit such as EUR '000 is not."""
    text = cell.strip()
    return bool(_NUMBER.fullmatch(text)) or (bool(re.search("[1-9]", text)) and looks_like_date(text))


def without_exact(text: str) -> str:
    """SQL for the text without the mark of a number cell."""
    return f"regexp_replace({text}, '^(-?\\d+\\.\\d+){EXACT.replace('+', '[+]')}$', '\\1')"


def as_written(cell: str, kind: str) -> str:
    """SQL for a cell of any type as trimmed text, in which the number 123.0 is "123". An empty cell is NULL."""
    text = f"trim({cell}, {SPACE})" if kind == "varchar" else f"regexp_replace({cell}::varchar, '\\.0+$', '')"
    return f"nullif({text}, '')"
