"""The arithmetic of case files, worked out as it is parsed. Nothing here can reach the system."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.core.limits import MAX_BRANCHES
from tieline.engine.grid.formats.matpower.matlab_lists import ListReader
from tieline.engine.grid.formats.matpower.matlab_text import NAME, NUMBER, Cursor, Value

_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    name: getattr(np, name)
    for name in "sqrt abs exp log log10 sin cos tan asin acos atan floor ceil".split()  # noqa: SIM905
}
_FILLED = {"zeros": 0.0, "ones": 1.0, "nan": np.nan, "NaN": np.nan, "inf": np.inf, "Inf": np.inf}
_OF_SHAPES = ("size", "length", "numel", "repmat", *_FILLED)
_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_DEEPEST_NESTING = 20

_NUMBER = re.compile(NUMBER, re.ASCII)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_SIGNS = re.compile(r"[-+][-+ \t]*+")
_SUM, _PRODUCT, _POWER = re.compile(r"[-+]"), re.compile(r"\.?[*/]"), re.compile(r"\.?\^")
_TRANSPOSE, _COLON, _OPENING = re.compile(r"\.?'"), re.compile(":"), re.compile(r"\(")
_TWO_SUBSCRIPTS = re.compile(r"(?:[^,()\[\n]|\[[^\]\n]*+\]|\([^()\n]*+\)){0,200}+,")
_WHOLE_AXIS = re.compile(r"[ \t]*+:(?=[ \t]*+[,)])")


class Evaluator:
    def __init__(
        self, cursor: Cursor, variables: dict[str, Value], skipped: dict[str, InputError]
    ) -> None:
        self._skipped = skipped
        self._cursor = cursor
        self._variables = variables
        self._brackets: list[str] = []
        self._axis_lengths: list[int] = []

    def expression(self) -> Value:
        parts = [self._sum()]
        while len(parts) < 3 and self._operator(_COLON):
            parts.append(self._sum())
        return parts[0] if len(parts) == 1 else self._range([self._scalar(part) for part in parts])

    def subscripts(self, shape: tuple[int, ...], may_grow: bool = False) -> tuple[Ints, Ints]:
        """Read `rows, columns)`, or a vector's `elements)`, as an index from zero."""
        with self._inside("("):
            if 1 in shape and not _TWO_SUBSCRIPTS.match(self._cursor.text, self._cursor.at):
                only, along = np.zeros(1, np.intp), self._axis(shape[0] * shape[1], may_grow)
                rows, columns = (only, along) if shape[0] == 1 else (along, only)
            else:
                rows = self._axis(shape[0], may_grow)
                self._cursor.expect(",")
                columns = self._axis(shape[1], may_grow)
        self._cursor.expect(")")
        self._cursor.spend(len(rows) * len(columns))
        return rows[:, None], columns[None, :]

    def _axis(self, length: int, may_grow: bool) -> Ints:
        if self._cursor.take(_WHOLE_AXIS):
            self._cursor.spend(length)
            return np.arange(length)
        self._axis_lengths.append(length)
        wanted = self._cursor.numeric(self.expression()).ravel(order="F")
        self._axis_lengths.pop()
        self._cursor.spend(wanted.size)
        length = max(length, MAX_BRANCHES) if may_grow else length
        if (wrong := (wanted < 1) | (wanted > length) | (wanted != np.round(wanted))).any():
            raise self._cursor.error(
                f"index {wanted[wrong][0]:g} is not one of 1 to {length}. Correct it."
            )
        return wanted.astype(np.intp) - 1

    def _operator(self, pattern: re.Pattern[str]) -> str | None:
        cursor = self._cursor
        before = cursor.at
        spaced = cursor.skip_blanks()
        symbol = cursor.take(pattern)
        # In a list, `1 -2` is two numbers, but `1 - 2` and `1-2` are one.
        if symbol in ("+", "-") and spaced and self._in_list and not cursor.skip_blanks():
            symbol = None
        if symbol is None:
            cursor.at = before
        return symbol

    @property
    def _in_list(self) -> bool:
        return bool(self._brackets) and self._brackets[-1] != "("

    def _sum(self) -> Value:
        value = self._product()
        while symbol := self._operator(_SUM):
            value = self._apply(symbol, value, self._product())
        return value

    def _product(self) -> Value:
        value = self._signed(self._power)
        while symbol := self._operator(_PRODUCT):
            value = self._apply(symbol, value, self._signed(self._power))
        return value

    def _signed(self, operand: Callable[[], Value]) -> Value:
        self._cursor.skip_blanks()
        signs = self._cursor.take(_SIGNS) or ""
        value = operand()
        return self._apply("*", _number(-1), value) if signs.count("-") % 2 else value

    def _power(self) -> Value:
        value = self._operand()
        while True:
            if self._cursor.take(_TRANSPOSE):
                value = value.T if isinstance(value, np.ndarray) else value
            elif symbol := self._operator(_POWER):
                value = self._apply(symbol, value, self._signed(self._operand))
            else:
                return value

    def _apply(self, symbol: str, left: Value, right: Value) -> Floats:
        left, right = self._cursor.numeric(left), self._cursor.numeric(right)
        one_left, one_right = left.size == 1, right.size == 1
        is_elementwise = {"*": one_left or one_right, "/": one_right, "^": one_left and one_right}
        if not is_elementwise.get(symbol, True):
            raise self._cursor.error(f"matrix algebra is not read. Did you mean .{symbol}?")
        try:
            rows, columns = np.broadcast_shapes(left.shape, right.shape)
        except ValueError:
            raise self._cursor.error(f"the two sides of {symbol} differ in size.") from None
        self._cursor.spend(rows * columns)
        return _OPERATIONS[symbol[-1]](left, right)

    def _operand(self) -> Value:
        cursor = self._cursor
        if digits := cursor.take(_NUMBER):
            return _number(float(digits))
        if name := cursor.take(NAME):
            return self._named(name)
        if text := cursor.take(_STRING):
            return text[1:-1].replace(text[0] * 2, text[0])
        if cursor.accept("("):
            return self._argument()
        if cursor.accept("["):
            with self._inside("["):
                return ListReader(cursor, self.expression).matrix()
        if cursor.accept("{"):
            with self._inside("{"):
                return ListReader(cursor, self.expression).cell_array()
        raise cursor.not_understood()

    def _argument(self) -> Value:
        with self._inside("("):
            value = self.expression()
        self._cursor.expect(")")
        return value

    def _named(self, name: str) -> Value:
        if name in self._variables:
            value = self._variables[name]
            if self._opens_arguments():
                table = self._cursor.numeric(value)
                return table[self.subscripts(table.shape)]
            return value
        for end in (*(dot.start() for dot in re.finditer(r"\.", name[:200])), len(name)):
            if name[:end] in self._skipped:
                raise self._skipped[name[:end]]
        if name in _OF_SHAPES and self._opens_arguments():
            return self._of_shape(name, self._arguments())
        if name in _FUNCTIONS and self._opens_arguments():
            argument = self._cursor.numeric(self._argument())
            self._cursor.spend(argument.size)
            return _FUNCTIONS[name](argument)
        if name in _CONSTANTS:
            return _number(_CONSTANTS[name])
        if name == "end" and self._axis_lengths:
            return _number(self._axis_lengths[-1])
        raise self._cursor.error(
            f"{quoted(name)} is neither set above nor a function that tieline reads "
            f"({', '.join([*_FUNCTIONS, *_OF_SHAPES[:6]])}). Put its value in its place."
        )

    def _arguments(self) -> list[Floats]:
        with self._inside("("):
            values = [self.expression()]
            while self._cursor.accept(","):
                values.append(self.expression())
        self._cursor.expect(")")
        return [self._cursor.numeric(value) for value in values]

    def _of_shape(self, name: str, arguments: list[Floats]) -> Floats:
        """The functions that measure a table, or make one of a given size."""
        if name in _FILLED:
            arguments = [_number(_FILLED[name]), *arguments]
        table, counts = (
            arguments[0],
            [n for part in arguments[1:] for n in part.ravel()[:3].tolist()],
        )
        if name == "size" and counts in ([], [1], [2]):
            return (
                _number(table.shape[int(counts[0]) - 1])
                if counts
                else np.array([table.shape], float)
            )
        if name in ("length", "numel") and not counts:
            return _number(table.size and (max(table.shape) if name == "length" else table.size))
        are_counts = all(0 <= count <= MAX_BRANCHES and not count % 1 for count in counts)
        if name not in ("repmat", *_FILLED) or len(counts) not in (1, 2) or not are_counts:
            raise self._cursor.error(f"{name} is not read with these arguments. Correct them.")
        down, across = int(counts[0]), int(counts[-1])
        self._cursor.spend(max(len(table) * down, 1) * max(table.shape[1] * across, 1))
        return np.tile(table, (down, across))

    def _opens_arguments(self) -> bool:
        return bool(self._cursor.take(_OPENING) if self._in_list else self._operator(_OPENING))

    def _scalar(self, value: Value) -> float:
        if (number := self._cursor.numeric(value)).size != 1:
            raise self._cursor.error("the ends of a range must be single numbers.")
        return number.item()

    def _range(self, parts: list[float]) -> Floats:
        step = parts[1] if len(parts) == 3 else 1.0
        count = max(np.floor((parts[-1] - parts[0]) / step + 1e-10) + 1, 0) if step else 0
        self._cursor.spend(count)
        return parts[0] + step * np.arange(int(count))[None, :]

    @contextmanager
    def _inside(self, bracket: str) -> Iterator[None]:
        if len(self._brackets) == _DEEPEST_NESTING:
            raise self._cursor.error(f"brackets go more than {_DEEPEST_NESTING} deep.")
        self._brackets.append(bracket)
        yield
        self._brackets.pop()


def _number(value: float) -> Floats:
    return np.array([[value]], dtype=float)
