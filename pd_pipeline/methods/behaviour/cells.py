"""The rows of the grids: the score bands, then each element's buckets or categories."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from pd_pipeline.core.steps import step
from pd_pipeline.methods.behaviour.settings import BehaviourSettings, Element


class Cell(NamedTuple):
    """Element 0 is the score. A band's `points` only put the bands in order, and are None for the unscored."""

    cell: int
    element_no: int
    scorecard: str | None
    element: str | None
    included: bool | None
    weight: float | None
    position: int
    bucket: str
    points: float | None
    weighted_points: float | None


CELL_TYPES = {
    "cell": "integer",
    "element_no": "integer",
    "scorecard": "varchar",
    "element": "varchar",
    "included": "boolean",
    "weight": "double",
    "position": "integer",
    "bucket": "varchar",
    "points": "double",
    "weighted_points": "double",
}


def number_text(number: float) -> str:
    """The shortest text that reads back as the number."""
    return repr(float(number) + 0.0).removesuffix(".0")


def range_labels(bounds: Sequence[float]) -> list[str]:
    """Names for the ranges that these upper bounds cut the numbers into, lowest first."""
    texts = [number_text(bound) for bound in bounds]
    if not texts:
        return ["any"]
    return [f"up to {texts[0]}", *(f"{low} to {high}" for low, high in pairwise(texts)), f"above {texts[-1]}"]


def upper_bounds(element: Element) -> list[float]:
    return [bucket.up_to for bucket in element.buckets if bucket.up_to is not None]


def elements(settings: BehaviourSettings) -> Iterator[tuple[int, str, str, Element]]:
    """Number, scorecard, name and settings of every element."""
    listed = ((sector, *item) for sector, scorecard in settings.scorecards.items() for item in scorecard.items())
    for number, (sector, name, element) in enumerate(listed, start=1):
        yield number, sector, name, element


def _bands(settings: BehaviourSettings) -> list[tuple[str, float | None]]:
    if not settings.scorecards:
        return [("all", 0)]
    labels = reversed(range_labels(settings.bands.upper_bounds))
    bands: list[tuple[str, float | None]] = [(label, -place) for place, label in enumerate(labels)]
    return bands if settings.default_scorecard else [*bands, ("unscored", None)]


def _buckets(element: Element) -> list[tuple[str, float]]:
    if element.buckets:
        listed = list(zip(range_labels(upper_bounds(element)), [b.points for b in element.buckets], strict=True))
    else:
        listed = [*element.categories.items(), ("(other)", element.missing if element.other is None else element.other)]
    return [*listed, ("(missing)", element.missing)]


def all_cells(settings: BehaviourSettings) -> list[Cell]:
    cells = [
        Cell(place, 0, None, None, None, None, place + 1, label, order, None)
        for place, (label, order) in enumerate(_bands(settings))
    ]
    for number, sector, name, element in elements(settings):
        for position, (label, points) in enumerate(_buckets(element), start=1):
            weighted = float(round(Decimal(repr(element.weight)) * Decimal(repr(points)), 9))
            cells.append(
                Cell(
                    len(cells), number, sector, name, element.include, element.weight, position, label, points, weighted
                )
            )
    return cells


@step(CELL_TYPES)
def cells(settings: BehaviourSettings) -> list[Cell]:
    """One row per score band, and per bucket or category of each element."""
    return all_cells(settings)
