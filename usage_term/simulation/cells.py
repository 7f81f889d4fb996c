"""The model's variables as users meet them: by name, with dimensions and labels."""

import numpy as np
from numpy.typing import NDArray

from usage_term.core.model import Model, templates
from usage_term.errors import InputError, find_label
from usage_term.simulation.scenario.shock import Selection

# Set from the year before or from the baseline, so a user's value would have no meaning.
INTERNAL = (
    "last_activity",
    "last_wage_gap",
    "baseline_take_home_pay",
    "baseline_employment",
    "baseline_supply",
    "baseline_tariff",
)


def variable_names() -> list[str]:
    return [name for name in templates().variables if name not in INTERNAL]


def dimensions(name: str) -> list[str]:
    return [templates().dimensions[members] for members in templates()[name].sets]


def select(selection: Selection, model: Model, place: str, aggregation: str) -> tuple[str, NDArray[np.bool_]]:
    """The variable's proper name, and a mask of the chosen cells."""
    names = variable_names()
    name = names[find_label(selection.variable, names, "variable", place)]
    dims = dimensions(name)
    mask = np.ones(model.values[name].shape, dtype=bool)
    for dim, wanted in selection.chosen.items():
        if dim not in dims:
            has = f"Its dimensions are: {', '.join(dims)}." if dims else "It is one number."
            raise InputError(f'{place}: {name} has no dimension "{dim}". {has}')
        axis = dims.index(dim)
        labels = model.labels[templates()[name].sets[axis]]
        within = name if dim == "status" else f'aggregation "{aggregation}"' if aggregation else "the database"
        chosen = np.zeros(len(labels), dtype=bool)
        chosen[[find_label(label, labels, dim, place, within) for label in wanted]] = True
        mask &= chosen.reshape([-1 if other == axis else 1 for other in range(mask.ndim)])
    return name, mask


def cell_labels(name: str, model: Model, flat_position: int) -> str:
    """Such as "tariff[MetalProds, IN]"."""
    return templates().cell_name(name, model.labels, flat_position)
