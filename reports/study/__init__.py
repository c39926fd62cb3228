"""The paper's numerical study: 72 cases on both grids, by each solver."""
