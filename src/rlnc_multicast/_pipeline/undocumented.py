"""The names that we use and Snakemake does not document, which any release of it may move."""

from importlib.metadata import version
from operator import attrgetter
from pkgutil import resolve_name

from .._errors import InputError

TRIED = "9.27.2"

IN_MODULES = (
    "cli:args_to_api",
    "cli:parse_args",
    "cli:parse_config",
    "cli:parse_cores",
    "common:get_appdirs",
    "dag:DAG.needrun_jobs",
    "exceptions:print_exception",
    "io:checkpoint_target",
)
OF_WORKFLOW = (
    "config_settings.config_args",
    "config_settings.configfiles",
    "config_settings.replace_workflow_config",
    "dag",
    "execution_settings",
    "is_main_process",
    "modifier.is_main_snakefile",
    "modifier.path_modifier.replace_prefix",
    "modifier.skip_configfile",
    "output_settings.dryrun",
    "resource_settings.cores",
    "sourcecache.runtime_cache_path",
)
OF_OPTIONS = (
    "config",
    "configfile",
    "cores",
    "executor",
    "jobs",
    "max_jobs_per_timespan.parse_choice",
    "profile",
    "workflow_profile",
)


def require(names: tuple[str, ...], owner: object = None) -> None:
    """Attributes of `owner`, or with none, of Snakemake's modules."""
    for name in names:
        try:
            resolve_name(f"snakemake.{name}") if owner is None else attrgetter(name)(owner)
        except (AttributeError, ImportError):
            raise InputError(
                f"Snakemake {version('snakemake')} has no `{name}`, which this workflow needs. "
                f"Run `pip install snakemake=={TRIED}`."
            ) from None
