import os

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# An overflow or an invalid value fails a test, in the commands and workers that it starts too.
os.environ["PYTHONWARNINGS"] = "error::RuntimeWarning"
