"""One small file per engine. `optimizer.grid.solve` picks among them and judges their answers."""
