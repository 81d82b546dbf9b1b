"""The study's derivatives book."""

from adosse.analyses.study import Reading
from adosse.derivatives.book import DerivativesBook
from adosse.files.schema.study import StudyFile
from adosse.files.study.layers import Layers


def read_book(settings: StudyFile, layers: Layers) -> tuple[DerivativesBook | None, tuple[Reading, ...]]:
    return None, ()
