# Where the package is not installed, `--sdm conda` supplies its libraries, and it is imported from
# this checkout. The directive is global, so that all the rules can share warm worker processes.

import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path


def refuse(message):
    print(f"rlnc-multicast: {message}", file=sys.stderr)
    sys.exit(2)


# A mere folder of that name has no origin.
if not getattr(find_spec("rlnc_multicast"), "origin", None):
    SOURCE = Path(workflow.snakefile).parents[2] / "src"
    BEFORE = set(sys.path)
    with suppress(FileNotFoundError):  # there is no conda

        conda: "../envs/pinned.yaml"

    PINNED = [folder for folder in sys.path if folder not in BEFORE]
    if not (PINNED and SOURCE.is_dir()):
        refuse(
            "the package is not installed beside this Snakemake. In a checkout, either run `make`, "
            "which installs it in .venv, or add `--sdm conda` to this command, which needs conda "
            "on the PATH."
        )
    # Snakemake puts them last, where the workers would find any other version first.
    sys.path[:0] = [str(SOURCE), *PINNED]
    # Snakemake itself has already loaded its own NumPy, if it has one.
    import numpy

    if numpy.__version__.startswith("1."):
        refuse(
            f"this Snakemake has loaded NumPy {numpy.__version__}, and the workflow needs NumPy 2. "
            "Upgrade NumPy in Snakemake's environment, or run `make`."
        )
