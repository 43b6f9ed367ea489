"""Models written as equations, the published ones, and stimuli to drive them."""

from mlcourse.models.integrate_and_fire import integrate_and_fire as integrate_and_fire
from mlcourse.models.model import Model as Model
from mlcourse.models.presets import bursting_morris_lecar as bursting_morris_lecar
from mlcourse.models.presets import morris_lecar as morris_lecar
from mlcourse.models.reductions import hodgkin_huxley_reduced as hodgkin_huxley_reduced
from mlcourse.models.squid import fitzhugh_nagumo as fitzhugh_nagumo
from mlcourse.models.squid import hodgkin_huxley as hodgkin_huxley
from mlcourse.models.stimuli import Stimulus as Stimulus
from mlcourse.models.stimuli import noise as noise
from mlcourse.models.stimuli import pulse as pulse
from mlcourse.models.stimuli import ramp as ramp
from mlcourse.models.stimuli import step as step
from mlcourse.models.system import Event as Event
from mlcourse.models.system import Reset as Reset
from mlcourse.models.xpp import read_ode as read_ode
