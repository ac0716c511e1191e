"""The kriging model and its parts, from the samples to the map."""

from .accuracy import Accuracy
from .averaging import Averaging
from .cokriging import Cokriging
from .contouring import Contour, Contouring
from .exceedance import AreasInWords, Exceedance
from .fitting import Fitting
from .gridding import Gridding
from .layers import AREA_REALIZATIONS, AreaAbove, MapLayer, Mapping
from .likelihoods import Likelihoods
from .meshing import Meshing
from .model import KrigingModel
from .plausibility import Plausibility
from .prediction import MOST_AT_ONCE, Z_95, Solving
from .samples import Samples, Sampling
from .screening import Screening
from .scrutiny import Scrutiny
from .selection import Selection
from .tables import KrigingFiles
from .tuning import Tuning
from .validation import Validating
from .variography import Variography
