"""What the window can ask of a running problem. Each problem keeps its own in its package."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

Answer = TypeVar("Answer")


class Question(ABC, Generic[Answer]):
    """It is answered on the engine's thread, between two rounds, and leaves the run as it is."""

    hint: ClassVar[str] = ""
    """If asking is help that a drill must charge for, what the trainee was given."""
    is_help: ClassVar[bool] = True
    """Whether an exam withholds the answer."""

    @abstractmethod
    def answer(self, world: Any, revealed: Any, live: Any) -> Answer:
        """From the problem's world, and its last round as the live lane played it. Another
        thread takes the answer, so it must hold nothing that changes, and no solver."""
