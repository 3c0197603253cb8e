"""The base of the models that files are read into."""

import functools
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from feelway.formats.names import fold_name, match_name

#: In `Annotated[Literal["upper_arm", ...], Folded]`, also accepts `Upper-Arm` and the like.
Folded = BeforeValidator(lambda value: fold_name(value) if isinstance(value, str) else value)


class Model(BaseModel):
    """The base of what is read from files: frozen, with no unknown keys, and keys in any spelling."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        defer_build=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _respell_keys(cls, written: Any) -> Any:
        if not isinstance(written, Mapping):
            return written
        keys = _keys_of(cls)
        if keys.issuperset(written):
            return written
        respelled: dict[str, Any] = {}
        for key, value in written.items():
            known = match_name(str(key), keys) or key
            if known in respelled:
                raise ValueError(f"duplicate key '{known}', in two spellings. Keep one")
            respelled[known] = value
        return respelled


class FileModel(Model):
    """The top of a file, which may state its `format`."""

    format: Annotated[Literal[1], BeforeValidator(lambda written: 1 if written == "1" else written)] = 1


@functools.lru_cache(maxsize=1024)
def _keys_of(model: type[BaseModel]) -> frozenset[str]:
    return frozenset(field.alias or name for name, field in model.model_fields.items())
