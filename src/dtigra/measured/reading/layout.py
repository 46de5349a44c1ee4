"""Tell the blocks of numbers from the text around them, in rows of fields.

Rows with numbers in the same fields are alike. A block is a run of such rows, together with the
damaged rows among and beside them. An axis that goes on across a gap shows that the block does.
"""

import re
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from dtigra.measured.options import MIN_ROWS
from dtigra.measured.reading.numbers import MISSING, STARTS_LIKE_A_NUMBER, is_number, to_float

MARKER = re.compile(r"[<>*$=~_-]{2,} *[a-z]|.*:$|\W*(begin|end|start|data|xydata|values)\b", re.I)
_DAMAGED = re.compile(
    r"(?!\d+[-/:.]\d+[-/:.]\d|\d+:\d)[-+(.,]*\d\S*|(about|ca\.?|[<>~≈]) ?-?\d[\d.,]*"
    r"|[-+]?(inf(inity)?|∞)|#.*",
    re.I,
)
_SAMPLED_ROWS = 200  # that show whether a run is a list of settings
_FEWEST_NAMED = 3  # settings beside a numbered series
Shape = tuple[int, ...]  # the fields that hold numbers
Axis = tuple[int, float]  # a field, and its step


class Span(NamedTuple):
    start: int
    stop: int
    shape: Shape
    is_minor: bool


def usual_step(values: list[float]) -> float:
    """The step of values that move in fairly even steps, as an axis does; otherwise 0."""
    steps = sorted(b - a for a, b in pairwise(values))
    step = steps[len(steps) // 2]
    return step if step and all(0.3 < other / step < 3.3 for other in steps) else 0


class Layout:
    """`rows` holds no blank rows or comments; `places` has each one's row in the file."""

    def __init__(self, rows: list[list[str]], places: list[int], mark: str) -> None:
        self.rows, self.places, self.mark = rows, places, mark
        self.shapes = [tuple([k for k, f in enumerate(r) if is_number(f, mark)]) for r in rows]
        self._taken = [False] * len(rows)

    def spans(self) -> list[Span]:
        alike: dict[Shape, list[int]] = defaultdict(list)
        for k, shape in enumerate(self.shapes):
            if shape:
                alike[shape].append(k)

        def weight(shape: Shape) -> tuple[bool, int]:
            rows = alike[shape]
            return len(rows) >= MIN_ROWS and not self._are_settings(rows), len(rows)

        found = []
        for shape in sorted(alike, key=weight, reverse=True)[:100]:
            runs = self._runs([k for k in alike[shape] if not self._taken[k]], shape)
            for run in runs:
                self._taken[run[0] : run[-1] + 1] = [True] * (run[-1] + 1 - run[0])
            for run in sorted(runs, key=len, reverse=True):
                start, stop = self._edge(run[:8][::-1], shape, -1), self._edge(run[-8:], shape, 1)
                # Without an axis, nothing shows that a few more values are not a part of the data.
                least = 3 if shape == (0,) and len(alike[shape]) >= MIN_ROWS else MIN_ROWS
                is_minor = stop + 1 - start < least or self._are_settings(run)
                found.append(Span(start, stop + 1, shape, is_minor))
        # A short list of single numbers above a longer table is its header.
        tables = [span for span in found if len(span.shape) > 1 and not span.is_minor]
        for k, (start, stop, shape, _) in enumerate(found):
            is_above = (t.start >= stop and t.stop - t.start > stop - start for t in tables)
            if shape == (0,) and stop - start < 100 and any(is_above):
                found[k] = found[k]._replace(is_minor=True)
        return sorted(found)

    def _are_settings(self, run: list[int]) -> bool:
        """The rows start with words of their own. A numbered series, such as Q1 to Q9, is one."""
        rows = run[:_SAMPLED_ROWS]
        labels = {next(filter(None, self.rows[k]), "") for k in rows}
        words = Counter(re.sub(r"\d", "", t) for t in labels if not STARTS_LIKE_A_NUMBER.match(t))
        if len(words) > len(rows) / 2:
            return True
        has_no_repeats = len(labels) == len(rows)
        outside_a_series = sum(count == 1 for count in words.values())
        return has_no_repeats and outside_a_series >= max(_FEWEST_NAMED, len(rows) / 10)

    def _value(self, k: int, field: int) -> float:
        return to_float("".join(self.rows[k][field : field + 1]), self.mark)

    def _axis(self, run: list[int], shape: Shape) -> Axis | None:
        for field in shape[:3] if len(shape) > 1 and len(run) > 2 else ():
            if step := usual_step([self._value(k, field) for k in run]):
                return field, step
        return None

    def _steps(self, axis: Axis, a: int, b: int) -> float:
        return (self._value(b, axis[0]) - self._value(a, axis[0])) / axis[1]

    def _texts(self, k: int, shape: Shape) -> list[str]:
        """What stands where numbers should, apart from missing values."""
        fields = [self.rows[k][j] for j in shape if j < len(self.rows[k])]
        return [f for f in fields if f.lower() not in MISSING and not is_number(f, self.mark)]

    def _runs(self, sound: list[int], shape: Shape) -> list[list[int]]:
        runs = [sound[:1]] if sound else []
        for n, (a, b) in enumerate(pairwise(sound), 1):
            is_apart = self.places[b] - self.places[a] > 1
            if is_apart and self._parts(runs[-1][-8:], sound[n : n + 8], shape):
                runs.append([])
            runs[-1].append(b)
        for run in runs:
            # Settings such as "Gain,2" have the shape of rows such as "12:00:01,2.5".
            if shape[0] and STARTS_LIKE_A_NUMBER.match(self.rows[run[len(run) // 2]][0]):
                timed = [n for n, k in enumerate(run) if not self.rows[k][0][:1].isalpha()]
                run[:] = run[timed[0] : timed[-1] + 1]
        return runs

    def _parts(self, before: list[int], after: list[int], shape: Shape) -> bool:
        """Whether what lies between two sound rows ends a block."""
        a, b = before[-1], after[0]
        between, distance = range(a + 1, b), self.places[b] - self.places[a]
        if any(self._taken[a + 1 : b]):
            return True
        words = [k for k in between if self._texts(k, shape) or not self.shapes[k]]
        words = [k for k in words if any(f.lower() not in MISSING for f in self.rows[k])]
        words = [k for k in words if not self._looks_damaged(k, shape)]
        if between and not words:
            return False
        if words and self.rows[a][0][:1].isalpha() != self.rows[b][0][:1].isalpha():
            return True  # settings on one side, data on the other
        beside = before[-2:] if len(before) > 1 else after[:2]
        if not between and distance == self.places[beside[-1]] - self.places[beside[0]]:
            return False  # a blank line follows every row
        if axis := self._axis(before, shape) or self._axis(after, shape):
            steps = self._steps(axis, a, b)
            return steps < 0 or (steps > 2 * distance and (bool(words) or distance > 2))
        titles = {" ".join(self.rows[k]) for k in words}
        is_set_off = distance > b - a and self.places[after[-1]] - self.places[b] < len(after)
        is_prose = len(titles) > 1 and any(" " in title for title in titles)
        return bool(titles) and (is_set_off or is_prose or any(map(MARKER.match, titles)))

    def _looks_damaged(self, k: int, shape: Shape) -> bool:
        row = self.rows[k]
        if len(shape) == 1:
            return bool(_DAMAGED.fullmatch(" ".join(row[shape[0] :])))
        texts = self._texts(k, shape)
        has_number = len(row) > shape[-1] and len(texts) < len(shape)
        is_near = has_number or (len(row) == 1 and not row[0][-1:].isalpha())
        return bool(texts) and is_near and all(map(_DAMAGED.fullmatch, texts))

    def _edge(self, run: list[int], shape: Shape, way: int) -> int:
        """The last row that belongs to the block, going up or down from the end of `run`."""
        axis, last = self._axis(run, shape), run[-1]
        anchor, stride = last, abs(self.places[last] - self.places[run[-2:][0]])
        while 0 <= (k := last + way) < len(self.rows) and not self._taken[k]:
            row, texts = self.rows[k], self._texts(k, shape)
            is_next = abs(self.places[k] - self.places[last]) <= stride
            if way < 0 and row == ["", *map(str, range(len(row) - 1))] and len(row) > 1:
                break  # the names that pandas gives
            if axis and axis[0] in self.shapes[k]:
                reach = 3 * abs(self.places[k] - self.places[anchor])
                belongs, anchor = 0 <= self._steps(axis, anchor, k) <= reach, k
            elif all(field.lower() in MISSING for field in row):
                belongs = len(row) == len(shape) == 1 or "nan" in map(str.lower, row)
            elif texts:
                is_like = shape[0] in self.shapes[k] and len(row) == len(self.rows[run[-1]])
                belongs = is_next and (is_like or self._looks_damaged(k, shape))
            else:
                is_word = row[0][:1].isalpha() and not self.rows[run[-1]][0][:1].isalpha()
                is_word = is_word and row[0].lower() not in MISSING
                is_like = bool(self.shapes[k]) or len(row) == len(self.rows[run[-1]])
                is_like = is_like or bool(shape[0] and STARTS_LIKE_A_NUMBER.match(row[0]))
                belongs = is_next and is_like and not is_word
            if not belongs:
                break
            self._taken[last := k] = True
        return last
