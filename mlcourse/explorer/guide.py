"""`Guide`: an explorer's directions, worked through in order and tested."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mlcourse.errors import ModelError
from mlcourse.explorer.direction import Direction
from mlcourse.explorer.measures import read_claims, unmet
from mlcourse.explorer.options import GROUPS, as_dict
from mlcourse.explorer.scene import Scene

#: The most characters in each text for which an explorer is sure to fit a laptop's screen.
BUDGET = {"text": 220, "predict": 160, "outcome": 260, "option": 45}
MOST_OPTIONS = 4

#: The control that each action needs, where the two differ. None is always there.
_NEEDS = {"clear": "keep", "zoom_here": "zoom"} | dict.fromkeys(["preset", "reset", "time", "zoom"])


class Guide:
    """Each direction opens on the scene that the one before it showed, changed by its setup."""

    def __init__(self, directions: Sequence[Direction], first: Scene) -> None:
        if not isinstance(directions, list | tuple) or not all(
            isinstance(direction, Direction) for direction in directions
        ):
            raise ModelError('Give directions as a list, such as [ml.Direction("Raise `I`.")].')
        self.directions = directions
        scene = first
        self.scenes: list[list[Scene]] = []  # for each direction: as it opens, then each step
        self.goals: list[list[dict[str, Any]]] = []
        for number, direction in enumerate(directions, start=1):
            try:
                scenes = []
                for changes in [direction.setup, *direction.steps]:
                    scenes.append(scene := scene.after(changes, first))
                self.scenes.append(scenes)
                self.goals.append(_read_goal(direction.goal, first))
            except ModelError as error:
                raise ModelError(f"Direction {number}: {error}") from None
        self.opening = self.scenes[0][0] if directions else first

    def describe(self) -> list[dict[str, Any]]:
        """Return the directions as the browser reads them. What they expect stays in Python."""
        return [
            direction.wording() | {"goal": goal, "scenes": [scene.describe() for scene in scenes]}
            for direction, goal, scenes in zip(
                self.directions, self.goals, self.scenes, strict=True
            )
        ]

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each way in which a direction fails when it is followed."""
        for index, (direction, scenes) in enumerate(zip(self.directions, self.scenes, strict=True)):
            faults = [*_too_long(direction), *_untrue(direction, self.goals[index], scenes)]
            for changes, scene in zip(direction.steps, scenes[1:], strict=True):
                faults += _out_of_reach(changes, scene, typed="type" in direction.text.lower())
            yield from (f"Direction {index + 1}: {fault}." for fault in faults)


def _read_goal(goal: Any, scene: Scene) -> list[dict[str, Any]]:
    claims, config = read_claims(goal, scene), scene.config
    if config["kind"] == "dynamics":
        drawn = [q["name"] for q in [*config["variables"], *config["outputs"]]]
        for claim in claims:
            if claim["kind"] not in ("setting", "equilibrium") and claim["of"] not in ["", *drawn]:
                raise ModelError(f"A goal is about a variable or a trace. {claim['of']} is not.")
    return claims


def _too_long(direction: Direction) -> Iterator[str]:
    texts = [(name, getattr(direction, name)) for name in ("text", "predict", "outcome")]
    for name, text in texts + [("option", option) for option in direction.options]:
        length = len(" ".join(text.replace("*", "").replace("`", "").split()))
        if length > BUDGET[name]:
            yield f"its {name} has {length} characters, and {BUDGET[name]} fit"
        if "$" in text:
            yield f"its {name} holds LaTeX, which is not typeset here"
    if len(direction.options) > MOST_OPTIONS:
        yield f"it has {len(direction.options)} options, and {MOST_OPTIONS} fit"


def _untrue(direction: Direction, goal: list[dict[str, Any]], scenes: list[Scene]) -> Iterator[str]:
    if not goal and not direction.expect:
        yield "it has no goal and expects nothing, so nothing shows that it is true"
    if goal and not any(unmet(goal, scenes[0])):
        yield "its goal is met before the student does anything"
    yield from (f"Show me misses the goal: {why}" for why in unmet(goal, scenes[-1]))
    expected = direction.expect
    claims: Sequence[Any] = expected if isinstance(expected, list | tuple) else [expected]
    for claim, scene in zip(claims, scenes[-len(claims) :], strict=True):
        if not callable(claim):
            yield from unmet(read_claims(claim, scene), scene)
        elif not claim(scene):
            yield "the function that it expects to hold does not"


def _out_of_reach(changes: Mapping[str, Any], scene: Scene, typed: bool) -> Iterator[str]:
    """Yield whatever Show me does that a student could not do with the controls."""
    config = scene.config
    sliders = {slider["name"]: slider for slider in config["sliders"]}
    clicked = {name: scene.zoom.get(name, scene.windows[name]) for name in scene.axes}
    if diagram := config.get("diagram"):
        clicked.setdefault(diagram["parameter"]["name"], diagram["parameter"]["window"])
    for name, value in as_dict(changes, "the changes", "{}").items():
        if name in sliders:
            (low, high), step = sliders[name]["range"], sliders[name]["step"]
            notches = (value - low) / step
            if not typed and not (low <= value <= high and abs(notches - round(notches)) < 1e-6):
                yield (
                    f"the slider for {name} goes from {low:g} to {high:g} by {step:g}, and misses "
                    f"{value:g}. Change the slider, or tell the student to type the number"
                )
        elif name in clicked:
            if not clicked[name][0] <= value <= clicked[name][1]:
                yield f"{name} = {value:g} is outside the window {tuple(clicked[name])}"
        elif any(name in scene.values[group] for group in GROUPS):
            yield f"{name} has no slider. Add one, or set it with setup="
        elif (control := _NEEDS.get(name, name)) and control not in config["controls"]:
            yield f"{control!r} is not among the controls. Add it, or use setup="
