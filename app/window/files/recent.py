"""The files last opened or saved, remembered between starts."""

from PySide6.QtCore import QSettings

_MOST_RECENT = 10


class RecentFiles:
    def __init__(self, settings: QSettings) -> None:
        self._settings = settings

    @property
    def names(self) -> list[str]:
        names = self._settings.value("recent", [])
        return [names] if isinstance(names, str) else list(names or [])  # type: ignore[call-overload]

    def set_names(self, names: list[str]) -> None:
        self._settings.setValue("recent", names[:_MOST_RECENT])

    def add(self, name: str) -> None:
        self.set_names(list(dict.fromkeys((name, *self.names))))
