# Where the package is not installed, `--sdm conda` supplies its libraries, and it is imported from
# this checkout. The directive is global, so that all the rules can share warm worker processes.

import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

if not find_spec("rlnc_multicast"):
    SOURCE = Path(workflow.snakefile).parents[2] / "src"
    BEFORE = set(sys.path)
    with suppress(FileNotFoundError):  # there is no conda

        conda:
            "../envs/pinned.yaml"

    PINNED = [folder for folder in sys.path if folder not in BEFORE]
    if not (PINNED and SOURCE.is_dir()):
        print(
            "rlnc-multicast: the package is not installed beside this Snakemake. In a checkout, "
            "either run `make`, which installs it in .venv, or add `--sdm conda` to this command, "
            "which needs conda on the PATH.",
            file=sys.stderr,
        )
        sys.exit(2)
    # Snakemake puts them last, where any other NumPy that it has would hide the pinned one.
    sys.path[:0] = [str(SOURCE), *PINNED]
