"""Refusals that say which file they are about."""

from collections.abc import Iterator
from contextlib import contextmanager

from tieline.engine.core.errors import InputError


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Begin any refusal with the file or sheet that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {str(error).removeprefix(f'{place}: ')}") from None
    except RecursionError:
        raise InputError(f"{place}: its values are nested too deeply for a network.") from None
