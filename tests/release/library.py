"""What a program can use of the library, as lines that a later release must have too."""

import inspect
import typing
from dataclasses import is_dataclass

import shopsched


def surface():
    names = shopsched.__all__
    return sorted({line for name in names for line in _lines(name, getattr(shopsched, name))})


def _lines(name, thing):
    yield name
    if not inspect.isclass(thing):
        yield from _parameters(name, thing)
        yield from _inside(f"{name}()", typing.get_type_hints(thing).get("return"))
        return
    yield from _fields(name, thing)
    for member, value in vars(thing).items():
        is_called = member == "__init__" and not is_dataclass(thing)
        if inspect.isfunction(value) and (is_called or not member.startswith("_")):
            yield from _parameters(f"{name}.{member}", value)
        elif isinstance(value, property):
            yield f"{name}.{member}"


def _parameters(name, function):
    """Each may be given by its name, by its position, or not at all."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({each.name}=)"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({position}: {each.name})"
        if each.default is not each.empty:
            yield f"{name}(without {each.name})"


def _fields(path, kind):
    if hasattr(kind, "model_fields"):
        fields = {name: field.annotation for name, field in kind.model_fields.items()}
    else:
        fields = typing.get_type_hints(kind)
    for name, inner in fields.items():
        yield f"{path}.{name}"
        yield from _inside(f"{path}.{name}", inner)


def _inside(path, kind):
    """The fields of those types in an annotation that have no public name of their own."""
    for inner in typing.get_args(kind):
        yield from _inside(path, inner)
    is_ours = inspect.isclass(kind) and kind.__module__.startswith("shopsched.")
    if is_ours and kind.__name__ not in shopsched.__all__:
        yield from _fields(path, kind)
