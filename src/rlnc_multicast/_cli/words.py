# TEMPORARY
from .sentences import assumptions as assumptions
from .sentences import describe as describe
from .sentences import outcome as outcome
from .sentences import tolerance_in_words as tolerance_in_words
