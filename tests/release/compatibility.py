"""What in a new OpenAPI document would break a client of an old one."""

_PROSE = {"description", "summary", "title", "examples", "tags", "info"}
_UPPER = {"maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"}
_LOWER = {"minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"}
_RESTRICTIONS = {"enum", "pattern", "const", *_UPPER, *_LOWER}


def breaks(old, new):
    """Additions are fine, unless they demand more of what a client sends."""

    def compare(before, after, place, sent):
        before, after = _resolve(old, before), _resolve(new, after)
        if isinstance(before, list) and isinstance(after, list):
            before, after = _keyed(before), _keyed(after)
            for key in after.keys() - before.keys():
                if isinstance(after[key], dict) and after[key].get("required") is True:
                    yield f"{place}/{key} is new and required"
        if not (isinstance(before, dict) and isinstance(after, dict)):
            if before != after:
                yield f"{place} has changed"
            return
        named = place.endswith("/properties")  # its keys are fields, not keywords
        if not named:
            yield from (f"{place}: {fault}" for fault in _tightened(before, after, sent))
        for key in before.keys() - (set() if named else _PROSE | _RESTRICTIONS | {"required"}):
            if key in after:
                inner = sent and key != "responses"
                yield from compare(before[key], after[key], f"{place}/{key}", inner)
            else:
                yield f"{place}/{key} is gone"

    return sorted(compare(old["paths"], new["paths"], "", sent=True))


def _tightened(before, after, sent):
    was, now = (_required(schema) for schema in (before, after))
    if (instead := _required(after.get("if", {}))).isdisjoint(before.get("properties", ())):
        # It is left out only beside a new field, which no client of the old document sends.
        now |= _required(after.get("else", {})) if instead else set()
    for name in now - was if sent else was - now:
        yield f"{name} is now {'required' if sent else 'optional'}"
    for key in _RESTRICTIONS & after.keys() if sent else ():
        if key not in before or not _allows_all(key, before[key], after[key]):
            yield f"{key} is stricter"


def _allows_all(key, before, after):
    if key in _UPPER | _LOWER:
        return after >= before if key in _UPPER else after <= before
    return set(after) >= set(before) if key == "enum" else after == before


def _required(schema):
    required = schema.get("required") or []
    return {"it"} if required is True else set(required)


def _keyed(items):
    """Parameters go by name, and all else by position."""
    return {
        item.get("name", position) if isinstance(item, dict) else position: item
        for position, item in enumerate(items)
    }


def _resolve(document, node):
    if isinstance(node, dict) and "$ref" in node:
        return document["components"]["schemas"][node["$ref"].rpartition("/")[2]]
    return node
