"""What to run: from a scenario, its demand and its city to a network and its figures.

Each part imports only those that are listed below it:

plan              the steps: propose lines, set headways, schedule, choose, assemble
choose, assemble  the best of a method's proposals, and that proposal written as a result
actions, phases   the actions beside a cut or an addition, and a plan split into service changes
lines             the methods, each of which gives `Proposal`s
schedule          the timetable and blocks of any plan, with its caps held to those
headways          headways for any lines, shared among periods and rounded to the menu
service_plan      `ServicePlan`: the lines, and how they run in each period
assess            `Assessment`, with the one ranking of plans, and the limits
problem           `Problem`: a scenario with its demand and its city, cut into periods
result            the result's schema, and upgrades of older ones
grid              the grid model and its solvers
scenario          the settings, and the table of methods
"""

from demand._released import importer as _importer
from optimizer._released import names as _names

__version__ = "0.3.0"

_importer.install(_names.NAMES, _names.MODULES, _names.PACKAGES, _names.RENAMED_ARGUMENTS)
