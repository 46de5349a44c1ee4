"""What the sections of the config are made of."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, model_validator

from dtigra.plugins.faults import refuse_unknown_keys
from dtigra.plugins.kinds import real

Distinct = AfterValidator(lambda values: list(dict.fromkeys(values)))
Exponent = Annotated[float, real(lambda v: 1 <= v <= 2, "is outside [1, 2]")]


class Section(BaseModel):
    """A mapping that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, validate_default=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if not isinstance(values, cls):
            refuse_unknown_keys(values, cls.model_fields)
        return values
