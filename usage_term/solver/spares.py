"""Compiling once for many runs that differ only in their numbers."""

from usage_term.solver.graph import Labels, Values
from usage_term.solver.system import Fixed, System
from usage_term.solver.templates import Templates

MOST_KEPT = 6
KEPT_UP_TO = 20_000  # Unknowns. A larger system takes much memory, and little of its run's time to compile.


class Spares:
    """Gives the same systems as `System` does, to the last digit, so results do not depend on what ran before."""

    def __init__(self) -> None:
        self._kept: list[System] = []  # The latest first

    def system(self, templates: Templates, labels: Labels, point: Values, fixed: Fixed) -> System:
        for spare in self._kept:
            is_alike = spare.templates is templates and spare.labels is labels
            if is_alike and (system := spare.for_parameters(point, fixed)):
                self._kept.remove(spare)
                break
        else:
            system = System(templates, labels, point, fixed)
        if system.size <= KEPT_UP_TO:
            self._kept = [system, *self._kept][:MOST_KEPT]
        return system
