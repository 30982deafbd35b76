# TEMPORARY
from .sentences import describe as describe
from .sentences import tolerance_in_words as tolerance_in_words
