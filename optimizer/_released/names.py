"""Where each released module and name lives now."""

PACKAGES = ("optimizer.built", "optimizer.solvers", "optimizer.study")

MODULES = {
    "optimizer.bound": "optimizer.grid.bound",
    "optimizer.built": "optimizer.grid.drawing",
    "optimizer.built.buildable": "optimizer.grid.drawing.buildable",
    "optimizer.built.describe": "optimizer.grid.drawing.describe",
    "optimizer.built.headways": "optimizer.grid.drawing.headways",
    "optimizer.built.layout": "optimizer.grid.drawing.layout",
    "optimizer.built.lines": "optimizer.grid.drawing.lines",
    "optimizer.built.network": "optimizer.grid.drawing.build",
    "optimizer.built.ridership": "optimizer.grid.drawing.nearest_stop",
    "optimizer.compare": "optimizer.results.compare",
    "optimizer.conflicts": "optimizer.grid.conflicts",
    "optimizer.cost": "optimizer.grid.cost",
    "optimizer.figures": "optimizer.results.figures",
    "optimizer.ground": "optimizer.grid.preparation",
    "optimizer.maps": "optimizer.results.backdrop",
    "optimizer.paths": "optimizer.grid.paths",
    "optimizer.prices": "optimizer.grid.gains",
    "optimizer.profiles": "optimizer.grid.profiles",
    "optimizer.program": "optimizer.grid.program",
    "optimizer.reference": "optimizer.scenario.reference",
    "optimizer.rotation": "optimizer.grid.rotation",
    "optimizer.routing": "optimizer.grid.routing",
    "optimizer.scenario_file": "optimizer.scenario.files",
    "optimizer.sections": "optimizer.scenario.sections",
    "optimizer.solve": "optimizer.grid.solve",
    "optimizer.solvers": "optimizer.grid.solvers",
    "optimizer.solvers.answer": "optimizer.grid.solvers.answer",
    "optimizer.solvers.conic": "optimizer.grid.solvers.conic",
    "optimizer.solvers.descent": "optimizer.grid.solvers.descent",
    "optimizer.solvers.mosek_licence": "optimizer.grid.solvers.mosek_licence",
    "optimizer.solvers.nlp": "optimizer.grid.solvers.nlp",
    "optimizer.solvers.starts": "optimizer.grid.solvers.starts",
    "optimizer.solvers.structured": "optimizer.grid.solvers.structured",
    "optimizer.study": "optimizer.grid.study",
    "optimizer.study.cases": "optimizer.grid.study.cases",
    "optimizer.study.files": "optimizer.grid.study.files",
    "optimizer.study.plots": "optimizer.grid.study.plots",
    "optimizer.study.table": "optimizer.grid.study.table",
}

# Names that did not simply go along with their module.
NAMES = {
    "optimizer.built.network:Network": "optimizer.grid.drawing.build:DrawnGrid",
    "optimizer.built.ridership:Ridership": "optimizer.grid.drawing.nearest_stop:NearestStopRiders",
    "optimizer.cost:price": "optimizer.grid.cost:cost_of",
    "optimizer.ground:Ground": "optimizer.grid.preparation:GridDemand",
    "optimizer.maps:ground_layers": "optimizer.results.backdrop:backdrop_of",
    "optimizer.prices:Price": "optimizer.grid.gains:Gain",
    "optimizer.prices:limit_prices": "optimizer.grid.gains:limit_gains",
    "optimizer.sections:Network": "optimizer.scenario.sections:NetworkSettings",
}

RENAMED_ARGUMENTS = {
    "optimizer.built.buildable:buildable_caps": {"ground": "demand"},
    "optimizer.built.describe:describe": {"ground": "demand"},
    "optimizer.built.network:build": {"ground": "demand"},
    "optimizer.maps:ground_layers": {"ground": "demand"},
}
