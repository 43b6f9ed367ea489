"""What every explorer has in common: its link to the browser, and its parameters."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NoReturn

import anywidget
import traitlets

from mlcourse.explorer.direction import Direction
from mlcourse.explorer.guide import Guide
from mlcourse.explorer.options import as_dict
from mlcourse.explorer.page import MIME_TYPE, SCRIPT, cell_output, whole_page
from mlcourse.explorer.picture import still
from mlcourse.explorer.scene import Scene
from mlcourse.models import Model


class Snapshot(dict[str, float]):
    """Values read from an explorer. Changing one would do nothing, so that is refused."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError('To change an explorer, assign a dict, as in explorer.params = {"I": 50}.')

    __setitem__ = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class Linked(anywidget.AnyWidget):
    """A figure whose settings are shared by Python and the browser.

    ``_config`` says what to show and never changes. ``_values`` is what the sliders
    hold now, and ``_initial`` is what the Reset button goes back to. Their layout is
    given in ``src/types.ts``.

    Jupyter forgets a widget with its kernel, but saves a cell's output. So the output is HTML
    that holds the whole figure, and the figure finds this widget by ``_key`` while it lives.
    """

    _esm = SCRIPT.read_text(encoding="utf-8") + "export default mlcourseExplorer.widget;"
    _key = traitlets.Unicode().tag(sync=True)
    _config = traitlets.Dict().tag(sync=True)
    _initial = traitlets.Dict().tag(sync=True)
    _values = traitlets.Dict().tag(sync=True)

    def __init__(self, config: dict[str, Any], values: dict[str, Any]) -> None:
        super().__init__(_key=uuid.uuid4().hex, _config=config, _initial=values, _values=values)

    def _state(self) -> dict[str, Any]:
        return {"config": self._config, "values": self._values, "initial": self._initial}

    def _picture(self) -> str:
        return ""

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        state, picture = self._state(), self._picture()
        output = cell_output(state, self._key, picture)
        data = {"text/plain": repr(self), "text/html": output, MIME_TYPE: state}
        return data | ({"image/png": picture} if picture else {}), {}


class Widget(Linked):
    """An explorer of a model or of a graph, with any directions."""

    def __init__(
        self,
        model: Model,
        config: dict[str, Any],
        values: dict[str, Any],
        directions: Sequence[Direction] = (),
    ) -> None:
        self._model = model
        shown, duration = tuple(config.get("show", ())), config.get("duration", 0)
        self._guide = Guide(directions, Scene(model, config, values, shown, duration))
        super().__init__(config | {"directions": self._guide.describe()}, values)
        self._values = dict(self._guide.opening.values)

    @property
    def params(self) -> Mapping[str, float]:
        """The parameters as they are now. Assign a dict to change some of them."""
        return Snapshot({name: float(value) for name, value in self._values["params"].items()})

    @params.setter
    def params(self, changes: Mapping[str, float]) -> None:
        changes = as_dict(changes, "the parameters", '{"I": 50}')
        checked = self._model.replace(**changes).params
        params = self._values["params"] | {name: checked[name] for name in changes}
        self._values = self._values | {"params": params}

    def verify(self) -> list[str]:
        """Follow the directions with the Python numerics, and return a sentence for each fault."""
        return list(self._guide.faults())

    def to_html(self) -> str:
        """Return a whole web page that shows the explorer as it is now.

        The page works from a file, with no Python and no network.
        """
        return whole_page(self._state(), self._model.name)

    def _picture(self) -> str:
        return still(replace(self._guide.opening, values=self._values))

    def __repr__(self) -> str:
        return "<explorer: run this cell in Jupyter to use it>"
