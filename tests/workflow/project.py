"""A throwaway folder in which the real workflow runs."""

import os
import re
import shutil
import signal
import subprocess
import sys

import pandas as pd

from rlnc_multicast._sources import ROOT

SMALL = """\
trials: 2000
formats: png
scenarios:
  one: {K: 3, L: [2, 3], epsilon: 0.1, max_overhead: 3}
  two: {K: 4, L: 2, epsilon: 0.2, max_overhead: 3, code: systematic}
"""
_MAIN = "import sys; from rlnc_multicast._cli import main; sys.exit(main())"


class Project:
    cores = 2
    python = (sys.executable,)

    def __init__(self, folder, config=SMALL, checkout=ROOT, **environment):
        self.folder, self.checkout = folder, checkout
        self.snakefile = checkout / "Snakefile"
        imports = filter(None, [str(checkout / "src"), os.environ.get("PYTHONPATH")])
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join(imports)} | environment
        folder.mkdir(exist_ok=True)
        (folder / "config.yaml").write_text(config, encoding="utf-8")

    def edit(self, old, new):
        replace_in(self.folder / "config.yaml", old, new)

    def start(self, *arguments, cores=None):
        where = ["--snakefile", self.snakefile, "--directory", self.folder]
        return self._start(
            "-m", "snakemake", *where, "--cores", str(cores or self.cores), *arguments
        )

    def run(self, *arguments, cores=None, status=0):
        """Plain Snakemake, started in the folder above."""
        return finish(self.start(*arguments, cores=cores), status)

    def command(self, *arguments, status=0):
        """`rlnc-multicast run`, started in the folder."""
        return finish(self.start_command(*arguments), status)

    def start_command(self, *arguments):
        return self._start("-c", _MAIN, "run", *arguments, cwd=self.folder)

    def _start(self, *arguments, cwd=None):
        return subprocess.Popen(
            [*self.python, "-P", *arguments],
            cwd=cwd or self.folder.parent,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            # Tests that run in the background would otherwise hand on their deafness to Ctrl-C.
            preexec_fn=_hear_interrupts if os.name == "posix" else None,
        )

    def redone(self, *arguments):
        """Run, and count the jobs of each rule by the logs that they wrote."""

        def logs():
            return {(log, log.stat().st_mtime_ns) for log in self.folder.glob("logs/**/*.log")}

        before = logs()
        self.run(*arguments)
        rules = [log.relative_to(self.folder).parts[1] for log, _ in logs() - before]
        return {
            rule: rules.count(rule) for rule in ("bounds", "simulate", "figure") if rule in rules
        }

    def table(self, name="points.parquet"):
        read = pd.read_parquet if name.endswith("parquet") else pd.read_csv
        return read(self.folder / "results" / name)

    def outputs(self):
        files = [*self.folder.glob("results/*.*"), *self.folder.glob("figures/*")]
        return {path.name: path.read_bytes() for path in files}


def finish(process, status):
    output = process.communicate()[0]
    assert process.returncode == status, output
    assert "Traceback" not in output
    return output


def jobs_listed(output):
    """The table of jobs that Snakemake prints before it starts."""
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", output, re.M)}


def write_program(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/bash\n{text}\n")
    path.chmod(0o755)


def _hear_interrupts():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def copy_checkout(folder):
    """With any kernels that are compiled, but no file that another test is still writing."""
    for name in ("src", "workflow", "profiles"):
        shutil.copytree(
            ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc*", "*.tmp*")
        )
    for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder
