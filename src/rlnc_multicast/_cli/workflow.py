"""`init` and `run`: the workflow, from any folder.

Snakemake and the pipeline are imported late, so that the one-curve commands start quickly.
"""

import io
import os
import re
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path
from typing import NoReturn

from .._config.keys import KEYS
from .._errors import InputError
from .._pipeline.undocumented import IN_MODULES, OF_OPTIONS, require
from .._sources import ROOT

_TARGETS = ("all", "check", "results", "figures")
_OUR_PROFILE, _USERS_PROFILE = ROOT / "profiles/default", Path("profiles/default")
_CLUSTER_PROFILES = ("slurm", "slurm-executor")
_TAKE_FILES = ("--configfile", "--configfiles")
_TAKE_ONE_FILE = ("--profile", "--workflow-profile", "--report-metadata")


def init() -> str:
    try:
        with Path("config.yaml").open("xb") as file:
            file.write((ROOT / "config.yaml").read_bytes())
    except FileExistsError:
        raise InputError("config.yaml exists already. Edit it, or move it away first.") from None
    except OSError as error:
        raise InputError(f"config.yaml cannot be written here ({error.strerror}).") from None
    return "Wrote config.yaml. Edit it, then run `rlnc-multicast run`."


def run(arguments: list[str], cores: str | None) -> NoReturn:
    """Run Snakemake in this process, and exit with its status."""
    with _brief_on_interrupt():
        succeeded = _run_snakemake(arguments, cores)
    sys.exit(0 if succeeded else 1)


@contextmanager
def _brief_on_interrupt() -> Iterator[None]:
    """Let Ctrl-C out as a KeyboardInterrupt, which Snakemake would turn into a failed run."""
    from .._pipeline.console import INTERRUPTED

    def interrupt(*_: object) -> NoReturn:
        INTERRUPTED.set()
        raise KeyboardInterrupt

    INTERRUPTED.clear()
    previous = signal.getsignal(signal.SIGINT)
    if previous is not signal.SIG_IGN:  # as it is for a script's background job
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if INTERRUPTED.is_set():
            print("Interrupted. Run the same command again to resume.", file=sys.stderr)
            raise KeyboardInterrupt


def _run_snakemake(arguments: list[str], cores: str | None) -> bool:
    if cores not in (None, "all"):
        cores = str(KEYS["cores"].read(cores))
    at = _find_config(arguments)
    base = None if at is None else Path(arguments.pop(at))
    _keep_users_files_out_of_imports()
    require(IN_MODULES)
    _find_a_cache_folder()
    from snakemake.cli import args_to_api
    from snakemake.exceptions import print_exception
    from snakemake.utils import available_cpu_count

    try:
        parser, options = _parse([*(["--cores", cores] if cores else []), *arguments])
        _pass_settings(options, base)
        if options.executor in (None, "local"):
            if options.cores is None and options.jobs is None:
                options.cores = available_cpu_count()
            _lift_default_rate_limit(parser, options)
        return bool(args_to_api(options, parser))
    except InputError:
        raise
    except Exception as error:
        print_exception(error)
        return False


def _find_config(arguments: list[str]) -> int | None:
    """Find CONFIG: a first argument that is no option or target, or a YAML file of no option.

    >>> _find_config(["-n", "a.yaml"]), _find_config(["check", "--configfile", "a.yaml"])
    (1, None)
    >>> _find_config(["--profile", "mine.yaml", "a.yaml"])
    2
    """
    option = ""
    for at, argument in enumerate(arguments):
        if argument.startswith("-"):
            option = argument
        elif option in _TAKE_ONE_FILE:
            option = ""
        elif option not in _TAKE_FILES:
            first = at == 0 and not _is_target(argument)
            if first or argument.lower().endswith((".yaml", ".yml")):
                return at
    return None


def _is_target(argument: str) -> bool:
    if argument.replace(os.sep, "/").split("/")[0] in _TARGETS:
        return True
    rules = "".join(file.read_text("utf-8") for file in ROOT.glob("workflow/rules/*.smk"))
    return argument in re.findall(r"^rule (\w+):", rules, re.M) and not Path(argument).is_file()


def _keep_users_files_out_of_imports() -> None:
    """The working folder may hold a `random.py`, and may be the checkout."""
    os.environ["PYTHONSAFEPATH"] = "1"  # for any job that Snakemake starts with `python -m`
    sys.path.append(str(ROOT))  # or Snakemake would put the Snakefile's folder first


def _find_a_cache_folder() -> None:
    """Snakemake stops if it cannot write in the user's cache, as in a container with no home."""
    from snakemake.common import get_appdirs

    cache = Path(get_appdirs().user_cache_dir)
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    if not os.access(cache, os.W_OK):
        os.environ["XDG_CACHE_HOME"] = str(Path(".snakemake/cache").absolute())


def _parse(arguments: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Use Snakemake's own parser, which knows every spelling of an option, and the profiles."""
    for at, argument in enumerate(arguments):
        name = argument.removeprefix("--profile=")
        if name in _CLUSTER_PROFILES and (name != argument or arguments[at - 1] == "--profile"):
            arguments[at] = argument.removesuffix(name) + str(ROOT / "workflow/profiles" / name)
    parser, options, said = _parse_with(_OUR_PROFILE, arguments)
    users_own = _USERS_PROFILE.is_dir() and not _USERS_PROFILE.samefile(_OUR_PROFILE)
    if users_own and options.workflow_profile == str(_OUR_PROFILE):
        # Snakemake takes one workflow profile, so ours goes beneath the general ones.
        general = [] if options.profile == ["none"] else [_OUR_PROFILE, *(options.profile or [])]
        beneath = [f"--profile={profile}" for profile in general]
        parser, options, said = _parse_with(_USERS_PROFILE, [*beneath, *arguments])
    if options.profile:  # otherwise a mistake in the config is all that is printed
        print(said, end="", file=sys.stderr)
    return parser, options


def _parse_with(profile: Path, arguments: list[str]) -> tuple[ArgumentParser, Namespace, str]:
    from snakemake.cli import parse_args

    ours = [f"--snakefile={ROOT / 'Snakefile'}", f"--workflow-profile={profile}"]
    try:
        with redirect_stderr(io.StringIO()) as said:
            parser, options = parse_args([*ours, *arguments])
    except SystemExit:
        print(said.getvalue(), end="", file=sys.stderr)
        raise
    require(OF_OPTIONS, options)
    return parser, options, said.getvalue()


def _lift_default_rate_limit(parser: ArgumentParser, options: Namespace) -> None:
    """Snakemake's limiter keeps a timer going for every finished job, which costs a long run much
    of a core. Its API takes None for no limit, but no flag or profile can say so."""
    limit = options.max_jobs_per_timespan
    if vars(limit) == vars(limit.parse_choice(parser.get_default("max_jobs_per_timespan"))):
        options.max_jobs_per_timespan = None


def _pass_settings(options: Namespace, base: Path | None) -> None:
    from .._config.settings import merge_layers
    from .._pipeline.loading import BASE, EXTRA, assignment_layers, naming

    # Snakemake reads --config before the Snakefile does, and answers a mistake with a traceback.
    assignments = options.config or []
    merge_layers(assignment_layers(assignments))
    if not all(re.match(r"[A-Za-z_][\w-]*\w=", assignment) for assignment in assignments):
        raise InputError("--config: write each key with no spaces, as in trials=1e6.")
    files = [naming(BASE, base)] if base else []
    files += [naming(EXTRA, path) for path in options.configfile]
    options.config, options.configfile = [*assignments, *files], []
