# TEMPORARY
from .plan import reed_solomon_note as reed_solomon_note
from .planner import Findings as Findings
