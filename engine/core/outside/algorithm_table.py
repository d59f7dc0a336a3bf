"""A problem's table of algorithms, with room for other people's."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from tieline.engine.core.contract.problem import Algorithm, Problem
from tieline.engine.core.errors import InputError, unknown
from tieline.engine.core.outside.definition import Definition
from tieline.engine.core.outside.instance import Instance

_Algorithm = TypeVar("_Algorithm", bound=Algorithm)


class AlgorithmTable(Mapping[str, _Algorithm]):
    """It lists each controller once, and also answers to ids that set parameters."""

    def __init__(
        self,
        built_in: Iterable[_Algorithm],
        line: Callable[..., _Algorithm],
        adapter: Callable[[Instance, Any], object],
    ) -> None:
        """`adapter` makes one of the problem's own controllers of a user's."""
        self.built_in = {algorithm.id: algorithm for algorithm in built_in}
        self.outside: dict[str, Definition] = {}
        self._line, self._adapter = line, adapter
        self._lines: dict[str, tuple[Definition, _Algorithm]] = {}

    def __getitem__(self, algorithm_id: str) -> _Algorithm:
        if algorithm_id in self.built_in:
            return self.built_in[algorithm_id]
        definition = self.outside[algorithm_id.partition(":")[0]]
        made_from, line = self._lines.get(algorithm_id, (None, None))
        if line is None or made_from is not definition:
            line = self._made(definition, algorithm_id)
            self._lines[algorithm_id] = definition, line
        return line

    def __iter__(self) -> Iterator[str]:
        listed = [name for name, each in list(self.outside.items()) if each.is_listed]
        return iter([*self.built_in, *listed])

    def __len__(self) -> int:
        return len(list(iter(self)))

    def _made(self, definition: Definition, algorithm_id: str) -> _Algorithm:
        try:
            definition.arguments(algorithm_id)
        except InputError:
            raise KeyError(algorithm_id) from None
        return self._line(
            id=algorithm_id,
            name=algorithm_id,
            full_name=f"{algorithm_id} (plug-in)",
            summary=definition.summary,
            build=lambda start: self._adapter(Instance(definition, algorithm_id), start),
        )


def open_table(problem: Problem) -> AlgorithmTable[Any] | None:
    """None if the problem takes no controllers from outside."""
    return problem.algorithms if isinstance(problem.algorithms, AlgorithmTable) else None


def definition_of(problem: Problem, algorithm_id: str) -> Definition | None:
    """None for a built-in algorithm."""
    table = open_table(problem)
    return None if table is None else table.outside.get(algorithm_id.partition(":")[0])


def check_algorithm(problem: Problem, algorithm_id: str) -> None:
    if algorithm_id in problem.algorithms:
        return
    if definition := definition_of(problem, algorithm_id):
        definition.arguments(algorithm_id)
    name = algorithm_id.partition(":")[0]
    if name in problem.algorithms:
        raise InputError(f"the algorithm {name} takes no parameters. Write just {name}.")
    message = unknown(f"{problem.id} algorithm", name, problem.algorithms)
    if open_table(problem) is not None:
        message += (
            " If it is a plug-in for this problem, load that first, with --plugin FILE.py or "
            "with File → Load a plug-in."
        )
    raise InputError(message)
