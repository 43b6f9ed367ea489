"""The options that several commands share."""

from typing import Annotated

from typer import Option

Timeout = Annotated[float, Option(min=1, help="Seconds allowed for one statement or check.")]
Memory = Annotated[int, Option(min=256, help="MB of memory allowed for one notebook.")]
LESSON = "A lesson, as 05, 05_hopf or hopf."
