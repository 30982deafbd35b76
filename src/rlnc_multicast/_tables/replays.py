# TEMPORARY
from .plans import REPLAY_COLUMNS as REPLAY_COLUMNS
from .plans import replay_rows as replay_rows
