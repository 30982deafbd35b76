from rlnc_multicast._config.document import read_document
from rlnc_multicast._config.settings import read_settings
from rlnc_multicast._pipeline.study import Study


def load_study(files, overrides):
    layers = [(path, read_document(path)) for path in files]
    return Study(read_settings([*layers, ("--config", overrides)]))


def load(tmp_path, content, **overrides):
    path = tmp_path / "config.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_study([path], overrides).settings


def scenario(**changes):
    keys = {"K": 5, "L": 2, "epsilon": 0.1} | changes
    entries = ", ".join(f"{key}: {value}" for key, value in keys.items() if value is not None)
    return f"scenarios:\n  mine: {{{entries}}}\n"
