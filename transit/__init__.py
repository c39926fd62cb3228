"""What runs and how it is ridden: networks, feeds, riders and their figures. No grid, no Django."""
