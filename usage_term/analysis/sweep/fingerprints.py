"""Digests that say whether two cases, or two baselines, are the same."""

import hashlib
import pickle
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

import cge_declarations
import labor_module
import usage_term
from usage_term.modeling.extensions import Extension
from usage_term.simulation.experiment import Experiment

# Only these may differ between cases that share a baseline, so a key that is added later is safe by default.
# wage_speed does not belong here: the policy run takes its parameters from the baseline's solution.
POLICY_KEYS: dict[str, Any] = {"title": True, "shock": True, "project": True, "disaster": True, "labor": {"benefits"}}
POLICY_FIELDS = ("scenario", "policy_closure", "changes", "projects", "disasters", "warnings", "recorded", "schedules")
# Likewise, all of our code counts but for what only shows results.
PRESENTATION = ("cli/", "results/charts/", "results/report/", "analysis/replication/", "analysis/sweep/report.py")


def source_fingerprint(*packages: Path) -> str:
    """Of the code that can change a result. It is the same on every system, and wherever the packages lie."""
    digest = hashlib.sha256()
    for package in packages:
        for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
            # An editor's hidden lock files may be links to nowhere.
            if not name.startswith(PRESENTATION) and "/." not in f"/{name}":
                digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:32]


# Taken on import, so that it describes the code that runs, even if the files are edited later.
SOURCE = source_fingerprint(*(Path(str(each.__file__)).parent for each in (usage_term, labor_module, cge_declarations)))


def fingerprints(experiment: Experiment, database_checksum: str, solvers: list[str]) -> tuple[str, str]:
    """The baseline's and the whole case's. The numbers count too, since a file that a scenario names can change."""
    parts = {field.name: getattr(experiment, field.name) for field in fields(experiment)}
    model = experiment.model
    extensions = [module.build for module in model.modules if isinstance(module.build, Extension)]
    sources = [(each.name, each.source, each.pickled) for each in extensions]
    parts |= {"database": database_checksum, "model": (model.values, model.structure.digest, sources)}
    policy = [parts.pop(name) for name in POLICY_FIELDS]
    baseline = _digest(SOURCE, solvers, experiment.scenario.model_dump(exclude=POLICY_KEYS), parts)
    return baseline, _digest(baseline, policy)


def _digest(*parts: Any) -> str:
    digest = hashlib.sha256()

    def add(part: Any) -> None:
        if part is None or isinstance(part, (str, int, float, range)):
            digest.update(f"{part!r},".encode())
        elif isinstance(part, np.ndarray) and not part.dtype.hasobject:
            digest.update(repr(part.shape).encode() + np.ascontiguousarray(part).tobytes())
        elif isinstance(part, list | tuple):
            digest.update(f"[{len(part)}".encode())
            for each in part:
                add(each)
        elif isinstance(part, Mapping):
            digest.update(f"{{{len(part)}".encode())
            for key, value in part.items():
                add(key)
                add(value)
        elif isinstance(part, BaseModel):
            add(part.model_dump())
        elif is_dataclass(part):
            add([getattr(part, field.name) for field in fields(part)])
        else:
            digest.update(pickle.dumps(part))

    add(parts)
    return digest.hexdigest()[:32]
