"""A command's result in a form that can be pickled."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from . import _engine


class Kept:
    """It answers as the engine's Outcome did. A model travels as its saved file."""

    def __init__(self, outcome: "_engine.Outcome | Kept") -> None:
        self._json, self._text = outcome.json(), outcome.text()
        self._notes, self._warnings = outcome.notes(), outcome.warnings()
        self._page, self._model = outcome.page(), outcome.model()

    def __getstate__(self) -> dict[str, Any]:
        if self._model is None:
            return self.__dict__
        with TemporaryDirectory() as folder:
            self._model.save(path := Path(folder, "model.json"))
            return {**self.__dict__, "_model": path.read_bytes()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if state["_model"] is not None:
            with TemporaryDirectory() as folder:
                (path := Path(folder, "model.json")).write_bytes(state["_model"])
                self._model = _engine.load(path).model()

    def json(self) -> str | None:
        return self._json

    def text(self) -> str | None:
        return self._text

    def notes(self) -> list[str]:
        return list(self._notes)

    def warnings(self) -> list[str]:
        return list(self._warnings)

    def page(self) -> str | None:
        return self._page

    def model(self) -> _engine.Model | None:
        return self._model
