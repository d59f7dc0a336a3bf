"""What every lane does with a controller's answer: check it, and say why it was refused."""

import numpy as np

from tieline.engine.core.arrays import Mask, frozen
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import Refused


def is_mask_of(answer: object, members: Mask) -> bool:
    """Whether the answer is well formed, and is this very set."""
    return answer is members or (
        isinstance(answer, np.ndarray)
        and answer.dtype == members.dtype
        and answer.shape == members.shape
        and answer.tobytes() == members.tobytes()
    )


def own_mask(answer: object, size: int, element: str) -> Mask:
    """A copy that the controller cannot reach, or `Refused` if the answer is not a set."""
    if not isinstance(answer, np.ndarray):
        given = f"of type {type(answer).__name__}"
    elif answer.dtype.kind == "f" and np.isnan(answer).any():
        given = "an array that holds NaN"
    elif answer.dtype != np.bool_ or answer.shape != (size,):
        given = f"an array of {answer.dtype} with shape {answer.shape}"
    else:
        return frozen(np.array(answer))
    raise Refused(f"It is {given}, and must be an array of {size:,} booleans, one a {element}.")


def refusal_entry(round_number: int, algorithm_name: str, reason: Refused) -> LogEntry:
    text = f"Refused: the controller's decision. {reason}"
    return LogEntry(round_number, algorithm_name, text, "refused")
