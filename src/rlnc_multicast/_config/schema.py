"""Write workflow/schemas/config.schema.yaml from the table of keys: `make schema`.

The schema is for editors and for readers. The program itself reads the table.
"""

from typing import Any

import yaml

from .._bounds import BOUNDS, BRACKET
from .._sources import ROOT
from .._views import VIEWS
from . import limits, values
from .keys import KEYS, Key, Level, keys_at
from .logs import LOG_OPTIONS

Schema = dict[str, Any]

SCHEMA_FILE = ROOT / "workflow/schemas/config.schema.yaml"
_HEADER = """\
# The reference for config.yaml. `make schema` writes it from src/rlnc_multicast/_config/keys.py.
# It describes the clean form; docs/configuration.md lists the other spellings that are accepted.
"""
_TEXT: Schema = {"type": "string"}
_RANGE: Schema = {"$ref": "#/$defs/range"}


def _mapping(required: list[str], **properties: Schema) -> Schema:
    closed = {"type": "object", "additionalProperties": False}
    return closed | ({"required": required} if required else {}) | {"properties": properties}


def _list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _one_or_more(*forms: Schema) -> Schema:
    """`_properties` adds the list, whose items refer to these forms."""
    return {"forms": [form for item in forms for form in item.get("anyOf", [item])]}


def _forms(key: Key) -> Schema:
    """The forms of a value. Those that the table leaves to other modules are spelt out here."""
    rate = {"$ref": "#/$defs/rate"}
    function = {"type": "string", "pattern": r"\.py:\w+$"}
    match key.name:
        case "epsilon":
            percentages = {"items": {"anyOf": [values.PERCENTAGE_SCHEMA, {"const": 0}]}}
            options: dict[str, Schema] = {name: {} for name in LOG_OPTIONS}
            return _one_or_more(
                rate,
                _RANGE,
                _mapping(["from", "to"], **{"from": rate, "to": rate}),
                _mapping(["users"], users={"anyOf": [_RANGE, _list_of({"anyOf": [rate, _RANGE]})]}),
                _mapping(["gemodel"], gemodel={"type": "array", "maxItems": 4} | percentages),
                _mapping(["file"], file=_TEXT),
                _mapping(["logs"], logs={"type": ["string", "array"]}, **options),
            )
        case "matrix":
            drawn = _mapping(["function"], function=function, params={"type": "object"})
            return _one_or_more(_TEXT, drawn)
        case "plot":
            return _one_or_more({"enum": list(VIEWS)}, {"type": "boolean"})
        case "show":
            names = [name for name, bound in BOUNDS.items() if not bound.in_bracket]
            return _one_or_more(_TEXT | {"examples": [BRACKET, *names]})
        case "x":
            return _TEXT | {"examples": [name for name, other in KEYS.items() if other.title]}
        case "figure":
            size = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
            texts = dict.fromkeys(["title", "xlabel", "ylabel", "style"], _TEXT)
            return _mapping([], **texts, size=size, labels={"additionalProperties": _TEXT})
        case "bounds":
            side = {"enum": ["lower", "upper"]}
            bound = _mapping(["function"], function=function, label=_TEXT, side=side)
            return {"type": "object", "additionalProperties": {"anyOf": [function, bound]}}
        case "scenarios":
            count = {"minProperties": 1, "maxProperties": limits.SCENARIOS}
            return {"type": "object", **count, "additionalProperties": {"$ref": "#/$defs/scenario"}}
    if key.group == "run":
        return key.type.schema
    limits_of_all = {name: value for name, value in key.type.schema.items() if "exclusive" in name}
    return limits_of_all | _one_or_more(key.type.schema, *[_RANGE] * key.type.numeric)


def _properties(level: Level, path: str) -> dict[str, Schema]:
    properties = {}
    for key in map(KEYS.__getitem__, keys_at(level)):
        entry: Schema = {"description": f"{key.help[0].upper()}{key.help[1:]}."}
        entry |= ({} if key.default is None else {"default": key.default}) | _forms(key)
        if "forms" in entry:
            entry["anyOf"] = [*entry.pop("forms"), _list_of({"$ref": f"{path}/{key.name}"})]
        properties[key.name] = entry
    return properties


class _WithoutAliases(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


def schema_text() -> str:
    scenario = _mapping(["epsilon"], **_properties("scenario", "#/$defs/scenario/properties"))
    scenario["anyOf"] = [{"required": ["K"]}, {"required": ["matrix"]}]
    a_range = {"description": "Such as 1..32, 1%..20% step 1% or 1..1e6 times 10."}
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "rlnc-multicast configuration",
        **_mapping(["scenarios"], **_properties("top", "#/properties")),
        "$defs": {
            "scenario": scenario,
            "rate": values.PROBABILITY.schema,
            "range": a_range | _TEXT | {"pattern": r"\.\."},
        },
    }
    style: dict[str, Any] = {"default_flow_style": None, "sort_keys": False, "width": 100}
    return _HEADER + str(yaml.dump(schema, Dumper=_WithoutAliases, allow_unicode=True, **style))


if __name__ == "__main__":
    SCHEMA_FILE.write_text(schema_text(), encoding="utf-8", newline="\n")
