"""The names that we use and Snakemake does not document, which any release of it may move."""

from importlib.metadata import version
from operator import attrgetter
from pkgutil import resolve_name

from .._errors import InputError

TRIED = "9.27.2"

IN_MODULES = (
    "cli:args_to_api",
    "cli:parse_args",
    "common:get_appdirs",
    "dag:DAG.needrun_jobs",
    "exceptions:WorkflowError",
    "exceptions:print_exception",
    "io:checkpoint_target",
    "logging:logger.handlers",
)
OF_WORKFLOW = (
    "config_settings.config_args",
    "config_settings.configfiles",
    "config_settings.replace_workflow_config",
    "dag",
    "execution_settings",
    "is_main_process",
    "modifier.is_main_snakefile",
    "modifier.namespace",
    "modifier.path_modifier.replace_prefix",
    "modifier.skip_configfile",
    "output_settings.dryrun",
    "resource_settings.cores",
    "snakefile",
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
# The console hides these. If Snakemake rewords one it only shows again, so only a test checks them.
ROUTINE_MESSAGES = ("Select jobs to execute", "Job rate limit reached")


def require(names: tuple[str, ...], owner: object = None) -> None:
    """Stop unless these are attributes of `owner`, or with no owner, of Snakemake's modules."""
    for name in names:
        try:
            resolve_name(f"snakemake.{name}") if owner is None else attrgetter(name)(owner)
        except (AttributeError, ImportError):
            raise InputError(
                f"Snakemake {version('snakemake')} has no `{name}`, which this workflow needs. "
                f"Run `pip install snakemake=={TRIED}`."
            ) from None
