"""What users hand in: paper files, densities and data."""

from .data import DATASETS, Data, read_data
from .paper import Paper
from .sources import PAPERS, load_density, load_paper

__all__ = ["DATASETS", "PAPERS", "Data", "Paper", "load_density", "load_paper", "read_data"]
