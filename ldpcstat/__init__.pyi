# The public names. Editors and type checkers read this file, and so does __init__.py.

from ldpcstat.base.errors import ConvergenceError as ConvergenceError
from ldpcstat.base.errors import InputError as InputError
from ldpcstat.base.errors import LdpcstatError as LdpcstatError
from ldpcstat.channels import Additive as Additive
from ldpcstat.channels import BinaryErasure as BinaryErasure
from ldpcstat.channels import BinarySymmetric as BinarySymmetric
from ldpcstat.channels import Channel as Channel
from ldpcstat.channels import Gaussian as Gaussian
from ldpcstat.channels import Laplace as Laplace
from ldpcstat.channels import LogDensity as LogDensity
from ldpcstat.channels import Measured as Measured
from ldpcstat.channels import QuantisedGaussian as QuantisedGaussian
from ldpcstat.channels import Rayleigh as Rayleigh
from ldpcstat.channels import parse_channel as parse_channel
from ldpcstat.codes import Code as Code
from ldpcstat.codes import Coupled as Coupled
from ldpcstat.codes import Gallager as Gallager
from ldpcstat.codes import Irregular as Irregular
from ldpcstat.codes import MacKayNeal as MacKayNeal
from ldpcstat.codes import MultiEdge as MultiEdge
from ldpcstat.codes import NodeType as NodeType
from ldpcstat.codes import Protograph as Protograph
from ldpcstat.codes import parse_code as parse_code
from ldpcstat.codes import protograph_chain as protograph_chain
from ldpcstat.codes.parity_check import ParityCheck as ParityCheck
from ldpcstat.montecarlo.decoder import Decoder as Decoder
from ldpcstat.montecarlo.encoders import GallagerEncoder as GallagerEncoder
from ldpcstat.montecarlo.encoders import MacKayNealEncoder as MacKayNealEncoder
from ldpcstat.montecarlo.population import Population as Population
from ldpcstat.montecarlo.population import population as population
from ldpcstat.montecarlo.sampling import FiniteCode as FiniteCode
from ldpcstat.montecarlo.sampling import sample as sample
from ldpcstat.montecarlo.simulation import Simulation as Simulation
from ldpcstat.montecarlo.simulation import simulate as simulate
from ldpcstat.optimiser.search import Design as Design
from ldpcstat.optimiser.search import design as design
from ldpcstat.pipeline.results import Results as Results
from ldpcstat.pipeline.results import load_results as load_results
from ldpcstat.solver.evolution import Evolution as Evolution
from ldpcstat.solver.evolution import evolve as evolve
from ldpcstat.solver.records import Solution as Solution
from ldpcstat.solver.records import Thresholds as Thresholds
from ldpcstat.solver.solutions import solve as solve
from ldpcstat.solver.thresholds import thresholds as thresholds

__version__: str
