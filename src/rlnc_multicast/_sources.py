"""Where the project's own files are, and whether its code has changed."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A wheel carries the workflow inside the package; a checkout has it at the root.
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parents[1]
SLURM_PROFILE = ROOT / "workflow/profiles/slurm"


@cache
def fingerprint(*parts: str) -> str:
    """A digest of the named files and folders of the package, the same wherever it lies."""
    digest = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        files = [path] if path.is_file() else [*path.rglob("*.py"), *path.rglob("*.csv")]
        for name in sorted(file.relative_to(path.parent).as_posix() for file in files):
            content = hashlib.sha256((path.parent / name).read_bytes())
            digest.update(name.encode() + content.digest())
    return digest.hexdigest()[:12]
