# TEMPORARY
from .sentences import plan_in_words as plan_in_words
