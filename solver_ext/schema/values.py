"""The kinds of value that requests and schedules are made of."""

import json
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    GetCoreSchemaHandler,
    GetPydanticSchema,
    PlainSerializer,
    WithJsonSchema,
)
from pydantic_core import PydanticUseDefault, core_schema

LONGEST_ID = 200
LONGEST_TEXT = 1000
MILLION = 10**6
METADATA_BYTES, METADATA_DEPTH = 16_384, 8
_WITHOUT_NUL = r"^[^\x00]*$"


def _default_for_null(value: object) -> object:
    if value is None:
        raise PydanticUseDefault
    return value


class Sent(BaseModel):
    """What a client sends. `null` for an optional field is as leaving it out."""

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        # Field by field, so that one which is absent, or may be None anyway, costs no call.
        model = handler(source)
        inner: Any = model
        while "schema" in inner:
            inner = inner["schema"]
        for field in inner.get("fields", {}).values():
            slot = field["schema"]
            needs_it = slot["type"] == "default" and slot.get("default", ...) is not None
            if needs_it and _default_for_null not in slot["schema"].get("function", {}).values():
                slot["schema"] = core_schema.no_info_before_validator_function(
                    _default_for_null, slot["schema"]
                )
        return model


class Part(Sent):
    model_config = ConfigDict(extra="forbid", frozen=True)


def plain(value: Any) -> Any:
    """A whole number as an int, so that JSON shows 29 and not 29.0."""
    return int(value) if type(value) is float and value.is_integer() else value


def millionths(amount: float) -> int:
    """An amount, capacity or size as it counts: rounded down, so that six sixths fit into one."""
    nearest = round(amount * MILLION)
    return max(nearest - (nearest / MILLION > amount * (1 + 1e-12)), amount > 0)


def spell_amount(amount: int) -> str:
    """Of millionths."""
    return f"{amount / MILLION:,.15g}"


def _one_or_several(value: object) -> str:
    return "several" if isinstance(value, dict | list) else "one"


ONE_OR_SEVERAL = Discriminator(_one_or_several)


def _either(kind: str, message: str, *choices: core_schema.CoreSchema) -> GetPydanticSchema:
    """A union that fails with one error, not with one for each choice."""
    union = core_schema.union_schema(
        list(choices), mode="left_to_right", custom_error_type=kind, custom_error_message=message
    )
    return GetPydanticSchema(lambda source, handler: {**union})


def _text(longest: int, shortest: int = 1) -> core_schema.CoreSchema:
    return core_schema.str_schema(
        strict=True, min_length=shortest, max_length=longest, pattern=_WITHOUT_NUL
    )


def _integer_as_text() -> core_schema.CoreSchema:
    integer = core_schema.int_schema(strict=True, gt=-(10**40), lt=10**40)
    return core_schema.no_info_after_validator_function(str, integer)


def whole(least: int, most: int = 2**53) -> GetPydanticSchema:
    """Annotates an int in a range. It takes 1e6 too, which JSON does not tell from 1000000."""
    number = core_schema.int_schema(strict=True, ge=least, le=most)
    return GetPydanticSchema(
        lambda source, handler: core_schema.no_info_before_validator_function(plain, number)
    )


Number = Annotated[float, PlainSerializer(plain, return_type=float)]
Real = Annotated[
    float, Field(strict=True, allow_inf_nan=False), PlainSerializer(plain, return_type=int | float)
]
Span = Annotated[Real, Field(ge=0)]
Weight = Annotated[Real, Field(ge=0, le=1e9)]
Share = Annotated[Real, Field(ge=0, le=1)]
Amount = Annotated[Real, Field(gt=0, le=1e6)]
Size = Annotated[Real, Field(ge=0, le=1e9)]
Station = Annotated[int, whole(1, MILLION)]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(strict=True, max_length=LONGEST_TEXT, pattern=_WITHOUT_NUL)]

Id = Annotated[
    str,
    _either(
        "id",
        f"must be an integer, or 1 to {LONGEST_ID} characters of valid text with no NUL",
        _text(LONGEST_ID),
        _integer_as_text(),
    ),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": ["string", "integer"], "minLength": 1, "maxLength": LONGEST_ID}),
]

Value = Annotated[
    str,
    _either(
        "id",
        f"must be an integer, or up to {LONGEST_ID} characters of valid text with no NUL",
        _text(LONGEST_ID, shortest=0),
        _integer_as_text(),
    ),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": ["string", "integer"], "maxLength": LONGEST_ID}),
]
"""Of an attribute. Unlike an id, it may be empty."""
Attributes = Annotated[dict[Id, Value], Field(max_length=100)]

Point = Annotated[
    float | str,
    _either(
        "point",
        "must be a finite number, or a date or date-time such as 2027-03-01T06:00",
        core_schema.float_schema(strict=True, allow_inf_nan=False),
        _text(64),
    ),
    PlainSerializer(plain),
    WithJsonSchema({"type": ["number", "string"], "examples": [480, "2027-03-01T06:00"]}),
]
"""A point in time: a number of time units after time 0, or an ISO 8601 date or date-time."""

Stations = Annotated[
    int | Literal["unlimited"],
    _either(
        "stations",
        'must be a whole number from 1 to 1,000,000, or "unlimited"',
        core_schema.no_info_before_validator_function(
            plain, core_schema.int_schema(strict=True, ge=1, le=MILLION)
        ),
        core_schema.literal_schema(["unlimited"]),
    ),
]

Count = Annotated[Real, Field(ge=0, le=1e12)]
LotSize = Annotated[Real, Field(gt=0, le=1e12)]
LotNumber = Annotated[int, whole(1, 10**9)]
Done = Annotated[
    bool | float,
    _either(
        "done",
        "must be true, false or a number of pieces from 0 to 1e12",
        core_schema.bool_schema(strict=True),
        core_schema.float_schema(strict=True, ge=0, le=1e12),
    ),
    PlainSerializer(plain),
    WithJsonSchema({"type": ["boolean", "number"], "minimum": 0}),
]


def _storable(metadata: dict[Any, Any]) -> dict[Any, Any]:
    """A copy, so that what the caller does to its own object later changes no plan."""
    level: list[Any] = [metadata]
    for _ in range(METADATA_DEPTH):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
        del level[METADATA_BYTES:]
    if level:
        raise ValueError(f"it is nested more than {METADATA_DEPTH} deep")
    try:
        text = json.dumps(metadata, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
        size = len(text.encode())
    except (TypeError, ValueError, RecursionError):
        raise ValueError("it must hold only what JSON can, with valid Unicode") from None
    if size > METADATA_BYTES:
        raise ValueError(f"it takes {size:,} bytes as JSON, and the limit is {METADATA_BYTES:,}")
    return dict(json.loads(text))


Metadata = Annotated[
    Annotated[dict[Any, Any], AfterValidator(_storable)] | None,
    Field(description="Your own data. It changes no result, and survives replans."),
]


def is_none(value: object) -> bool:
    return value is None


_Item = TypeVar("_Item")
Many = Annotated[list[_Item], Field(fail_fast=True)]
"""A list that stops at its first bad item, so that a huge bad document costs no huge report.

`shape_faults` goes on from there, for as long as more faults are wanted.
"""
