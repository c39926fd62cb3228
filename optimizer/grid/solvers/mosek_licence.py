"""Whether MOSEK can run here. Installed without a licence, it still looks available to cvxpy."""

LICENCE_HELP = (
    "get a licence from mosek.com (free for academic use) and save it as ~/mosek/mosek.lic, or "
    "point MOSEKLM_LICENSE_FILE at it. The gp and gp-clarabel solvers need no licence and reach "
    "the same optimum."
)


def mosek_problem() -> str | None:
    """None when MOSEK works; otherwise how to get it working."""
    try:
        import mosek
    except ImportError:
        return (
            'MOSEK is not installed. Install Gridwright with its extra (pip install ".[mosek]" in '
            f"the checkout, for gridwright[mosek]), then {LICENCE_HELP}"
        )
    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
            environment.checkinlicense(mosek.feature.pts)
    except mosek.Error as error:
        if error.errno == mosek.rescode.err_license_max:
            return "All of MOSEK's floating licences are in use. Try again, or use the gp solver."
        return f"MOSEK is installed but has no valid licence. To use it, {LICENCE_HELP}"
    return None
