"""Charts as plain geometry, which one SVG template draws on screens and in PDFs."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import cycle
from math import ceil, floor
from typing import Literal

from common.money import format_number

Style = Literal["bars", "stacked", "line"]
Number = Decimal | int
Data = Mapping[str, Sequence[Number | None]]

# Neighbours differ in lightness as well as in hue, so that they can be told apart in grey.
COLOURS = ("#0f717c", "#e8a13a", "#6d4fc2", "#9aa8ba", "#b23a48", "#7fc6a4")
LETTER = 5.4  # about how wide the template draws a character
LINE = 11
TOP, RIGHT = 12, 16
ROW = 22  # of a chart that lies on its side
THICKEST = 44
LONGEST_MONTH, LONGEST_LABEL = len("settembre 2026"), 38


@dataclass(frozen=True)
class Series:
    name: str
    colour: str
    path: str
    dots: list[tuple[int, int, str]]  # x, y, and the value in words
    bars: list[tuple[int, int, int, int, str]]  # x, y, width, height, and the value in words


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    series: list[Series]
    rules: list[tuple[int, int, int, int, bool]]  # from x, y to x, y, and whether it is the zero
    texts: list[tuple[int, int, str, str]]  # x, y, anchor, text


def draw(
    style: Style,
    labels: Sequence[str],
    series: Data,
    *,
    size: tuple[int, int] = (640, 190),
    words: Callable[[Number], str] = format_number,
    unit: str = "",
    least_step: Decimal = Decimal("0.00001"),
) -> Drawing:
    """The scale always holds zero, and a missing value leaves a gap. Bars with long names lie down."""
    ticks = _ticks(_extremes(style, series), least_step)
    frame = _frame(style, labels, {tick: format_number(tick) + unit for tick in ticks}, *size)
    drawn = []
    for place, ((name, values), colour) in enumerate(zip(series.items(), cycle(COLOURS))):
        known = {
            at: (value, f"{labels[at]}: {words(value)}")
            for at, value in enumerate(values)
            if value is not None
        }
        if style == "line":
            dots = [
                (round(frame.middle(at)), frame.level(value), text) for at, (value, text) in known.items()
            ]
            moves = ("L" if at - 1 in known else "M" for at in known)
            path = " ".join(f"{move}{x} {y}" for move, (x, y, _text) in zip(moves, dots, strict=True))
            drawn.append(Series(name, colour, path, dots, []))
        else:
            bars = [
                (*_bar(frame, style, list(series.values()), place, at), text)
                for at, (value, text) in known.items()
                if value
            ]
            drawn.append(Series(name, colour, "", [], bars))
    return Drawing(frame.width, frame.height, drawn, list(frame.rules()), list(frame.texts()))


@dataclass(frozen=True)
class _Frame:
    """Where a label's place and a value's level fall, whichever way up the chart is."""

    width: int
    height: int
    left: int
    bottom: int
    ticks: dict[Decimal, str]
    labels: list[list[str]]  # each one's lines; none if it is skipped
    lying: bool = False

    @property
    def room(self) -> float:
        length = self.bottom - TOP if self.lying else self.width - RIGHT - self.left
        return length / max(len(self.labels), 1)

    def middle(self, at: int) -> float:
        return (TOP if self.lying else self.left) + (at + 0.5) * self.room

    def level(self, value: Number) -> int:
        share = (value - min(self.ticks)) / (max(self.ticks) - min(self.ticks))
        if self.lying:
            return self.left + round(share * (self.width - 3 * RIGHT - self.left))
        return self.bottom - round(share * (self.bottom - TOP))

    def rules(self) -> Iterator[tuple[int, int, int, int, bool]]:
        for tick in self.ticks:
            level = self.level(tick)
            ends = (
                (level, TOP, level, self.bottom)
                if self.lying
                else (self.left, level, self.width - RIGHT, level)
            )
            yield *ends, tick == 0

    def texts(self) -> Iterator[tuple[int, int, str, str]]:
        under = self.bottom + LINE + 3
        for tick, text in self.ticks.items():
            level = self.level(tick)
            yield (level, under, "middle", text) if self.lying else (self.left - 6, level + 3, "end", text)
        for at, lines in enumerate(self.labels):
            middle = round(self.middle(at))
            for count, text in enumerate(lines):
                if self.lying:
                    yield self.left - 6, middle + 3, "end", text
                else:
                    yield middle, under + count * LINE, "middle", text


def _frame(style: Style, labels: Sequence[str], ticks: dict[Decimal, str], width: int, height: int) -> _Frame:
    left = round(max(map(len, ticks.values())) * LETTER) + 14
    letters = (width - left - RIGHT) / max(len(labels), 1) / LETTER
    longest = max(map(len, labels), default=0)
    if style != "line" and longest > max(letters, LONGEST_MONTH):
        short = [
            [label if len(label) <= LONGEST_LABEL else f"{label[: LONGEST_LABEL - 1]}…"] for label in labels
        ]
        left, bottom = round(min(longest, LONGEST_LABEL) * LETTER) + 14, TOP + ROW * len(labels)
        return _Frame(width, bottom + 2 * LINE, left, bottom, ticks, short, lying=True)
    longest_word = max((len(word) for label in labels for word in label.split()), default=1)
    every = ceil((longest_word + 1) / letters)
    lines = [
        [] if at % every else textwrap.wrap(label, int(letters * every), max_lines=2, placeholder="…")
        for at, label in enumerate(labels)
    ]
    return _Frame(width, height, left, height - LINE * (1 + max(map(len, lines), default=1)), ticks, lines)


def _bar(
    frame: _Frame, style: Style, series: list[Sequence[Number | None]], place: int, at: int
) -> tuple[int, int, int, int]:
    value = series[place][at] or 0
    abreast, slot, base = len(series), place, Decimal(0)
    if style == "stacked":
        # Gains pile upwards from zero, and losses downwards.
        earlier = (values[at] or 0 for values in series[:place])
        abreast, slot, base = 1, 0, Decimal(sum(other for other in earlier if other * value > 0))
    thickness = max(int(min(frame.room * 0.72 / abreast, THICKEST)), 1)
    edge = round(frame.middle(at) - thickness * abreast / 2) + slot * thickness
    start, end = sorted((frame.level(base), frame.level(base + value)))
    if start == end:  # too small to see, so a hairline on its own side of zero
        start -= (value > 0) != frame.lying
    length = max(end - start, 1)
    return (start, edge, length, thickness) if frame.lying else (edge, start, thickness, length)


def _extremes(style: Style, series: Data) -> list[Number]:
    if style != "stacked":
        return [value for values in series.values() for value in values if value]
    piles = [[value for value in pile if value] for pile in zip(*series.values(), strict=True)]
    return [sum(value for value in pile if value * sign > 0) for pile in piles for sign in (1, -1)]


def _ticks(values: list[Number], least_step: Decimal) -> list[Decimal]:
    low, high = Decimal(min([0, *values])), Decimal(max([0, *values]))
    if low == high:
        high = Decimal(1)
    least = max((high - low) / 5, least_step)
    power = Decimal(10) ** least.adjusted()
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return [step * count for count in range(floor(low / step), ceil(high / step) + 1)]
