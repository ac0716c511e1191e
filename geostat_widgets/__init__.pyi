from . import core as core
from . import datasets as datasets
from . import views as views
from .core._messages import DataError as DataError
from .core._messages import DataNotice as DataNotice
from .geodata._reading import read as read
from .geodata._surface import Surface as Surface
from .models._kriging.model import KrigingModel as KrigingModel
