"""What all sections of a scenario share: strict keys, forgiving spelling, and errors that name the place."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from usage_term.errors import InputError, label_key, suggestion


def as_list(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers and arrays
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _as_labels(value: Any) -> Any:
    """A code may be written without quotes."""
    return [str(label) if type(label) is int else label for label in as_list(value)]


# Strict, so that `true` or "0,5" is never taken for a number.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True)]
Switch = Annotated[bool, Field(strict=True)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Labels = Annotated[list[str], BeforeValidator(_as_labels), Field(min_length=1)]
Years = Annotated[list[Whole], BeforeValidator(as_list), Field(min_length=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        tidy, fields = {}, cls.model_fields
        for key, value in given.items():
            name = key if key in fields else label_key(str(key))
            if name not in fields:
                raise ValueError(f'unknown key "{key}". {suggestion(str(key), fields)}')
            if name in tidy:
                raise ValueError(f'"{name}" is given twice.')
            annotation = fields[name].annotation
            if get_origin(annotation) is Literal and isinstance(value, str):
                choices = get_args(annotation)
                if label_key(value) not in choices:
                    raise ValueError(f'{name} cannot be "{value}". {suggestion(value, choices)}')
                value = label_key(value)
            tidy[name] = value
        return tidy

    @classmethod
    def checked(cls, given: Mapping[str, Any], source: str) -> Self:
        """Like the constructor, but a fault is an InputError that names its place in `source`."""
        return with_plain_errors(lambda: cls.model_validate(given), source)


def with_plain_errors(validate: Callable[[], Any], source: str) -> Any:
    try:
        return validate()
    except ValidationError as error:
        # Of the complaints about one value that has several allowed forms, the one that got furthest says most.
        faults: dict[str, Mapping[str, Any]] = {}
        for fault in sorted(error.errors(), key=lambda fault: fault["type"].endswith("_type")):
            faults.setdefault(_place(fault["loc"][:2], source) if _is_union(fault) else repr(fault["loc"]), fault)
        raise InputError("\n".join(f"{_place(f['loc'], source)}: {_cause(f)}" for f in faults.values())) from None


def _is_form(part: int | str) -> bool:
    """Whether a part of pydantic's location names a type, where the others name keys."""
    return isinstance(part, str) and (part in ("float", "int", "str") or "[" in part or part.startswith("constrained-"))


def _is_union(fault: Mapping[str, Any]) -> bool:
    return any(map(_is_form, fault["loc"]))


def _place(location: tuple[int | str, ...], source: str) -> str:
    parts = [part for part in location if not _is_form(part)]
    words = [source]
    for position, part in enumerate(parts):
        if isinstance(part, int):
            words[-1] += f" {part + 1}" if position == 1 else ""
        else:
            words.append(part)
    return ", ".join(words)


def _cause(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if fault["type"] == "missing":
        return "this key is needed."
    if fault["type"] == "model_type":
        return f"this must be a section with keys, such as [{fault['loc'][0]}], not {fault['input']!r}."
    if fault["type"] == "list_type" and isinstance(fault["input"], Mapping):
        return f"write [[{'.'.join(map(str, fault['loc']))}]], with two brackets on each side."
    if fault["type"] == "too_short":
        return "the list is empty."
    return f"{fault['msg'].replace('Input should', 'it must')}, not {fault['input']!r}."
