"""Numbers as they are written for people."""


def amount(value: float) -> str:
    """Whole when large, and with three significant digits when small."""
    return f"{value:,.0f}" if abs(value) >= 100 or abs(value) < 1e-4 else f"{value:.3g}"
