"""Keys, defaults and limits, as workflow/schemas/config.schema.yaml states them."""

from typing import Any

import yaml

from .._sources import ROOT

_SCHEMA = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_bytes())

TOP_KEYS: dict[str, Any] = _SCHEMA["properties"]
SCENARIO_KEYS: dict[str, Any] = _SCHEMA["$defs"]["scenario"]["properties"]
VALUES: dict[str, Any] = TOP_KEYS | _SCHEMA["$defs"]
LIMITS: dict[str, int] = _SCHEMA["x-limits"]
DEFAULTS: dict[str, Any] = {
    key: rule["default"] for key, rule in (SCENARIO_KEYS | TOP_KEYS).items() if "default" in rule
}
