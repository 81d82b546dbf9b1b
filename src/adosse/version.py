"""The versions of the product and of its file formats."""

__version__ = "0.1.0"

STUDY_FORMAT = 1
RUN_FORMAT = 1
