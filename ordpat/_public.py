"""Where the public names come from. The package imports this when one is first used."""

import ordpat.simulate as simulate
from ordpat._errors import InfeasibleTestError, InfeasibleTestWarning, TiesWarning
from ordpat.core.inference.chi2 import weighted_chi2_sf
from ordpat.core.partitions import Partition
from ordpat.files import read_series
from ordpat.models.frequencies import pattern_counts, pattern_covariance
from ordpat.models.group import GroupTest
from ordpat.models.leadlag import LeadLagTest
from ordpat.models.measure import OrdinalMeasure
from ordpat.models.symmetry import OrdinalSymmetryTest
from ordpat.results.change import ChangePointResults
from ordpat.results.comparison import ComparisonResults, compare
from ordpat.results.group import GroupResults
from ordpat.results.joining import concat
from ordpat.results.leadlag import LeadLagResults
from ordpat.results.loading import load
from ordpat.results.measure import MeasureResults
from ordpat.results.symmetry import TestResults
from ordpat.results.wald import WaldResults
