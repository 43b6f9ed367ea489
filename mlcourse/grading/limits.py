"""How much time and memory a student's code may take."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """The limits on one notebook."""

    timeout: float = 60  #: seconds for one top-level statement, or for one check
    memory: int = 2048  #: MB for the kernel and all that it starts

    @property
    def teaching(self) -> float:
        """Seconds for one statement of the lesson's own, which is known to end."""
        return max(2 * self.timeout, 120)

    @property
    def total(self) -> float:
        """Seconds for the whole notebook."""
        return max(15 * self.timeout, 300)
