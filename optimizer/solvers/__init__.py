"""One small file per engine. `optimizer.solve` picks among them and judges their answers."""
