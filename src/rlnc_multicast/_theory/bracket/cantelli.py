from .coverage import cantelli_lower as cantelli_lower  # TEMPORARY
from .coverage import cantelli_upper as cantelli_upper
