"""A throwaway folder in which the real workflow runs."""

import os
import shutil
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


class Project:
    def __init__(self, folder, config=SMALL, checkout=ROOT, **environment):
        self.folder, self.checkout = folder, checkout
        self.environment = os.environ | {"PYTHONPATH": str(checkout / "src")} | environment
        folder.mkdir(exist_ok=True)
        (folder / "config.yaml").write_text(config, encoding="utf-8")

    def edit(self, old, new):
        replace_in(self.folder / "config.yaml", old, new)

    def start(self, *arguments, cores=2):
        where = ["--snakefile", self.checkout / "Snakefile", "--directory", self.folder]
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", *where, "--cores", str(cores), *arguments],
            cwd=self.folder.parent,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, cores=2, status=0):
        process = self.start(*arguments, cores=cores)
        output = process.communicate()[0]
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output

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


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def copy_checkout(folder):
    for name in ("src", "workflow"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md", "LICENSE", "profiles"):
        shutil.copy(ROOT / name, folder, follow_symlinks=False)
    return folder
