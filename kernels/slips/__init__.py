"""The cycle slip test: a Bayesian choice, at every link, between no slip and a slip.

A link joins two successive samples of one satellite. A slip adds (n1, n2) cycles to the two
phases from that link on. A test statistic is a combination of the observations that should stay
level over a link, and that a slip moves by a known amount. Read in this order:

    links           which samples are joined
    statistics      the geometry-free phase (TEC), and the same against a third signal
    iono_free       the ionosphere-free phase, less geometry and clocks
    wide_lane       the Melbourne-Wübbena combination
    priors          the odds of a slip before the statistics are known
    likelihoods     the statistics' errors, and the posterior odds
    verdicts        which links are tested, and the verdict that the odds give
    phase_noise     which steep steps may be noise of the phases, though they are no slips
    judge           all of it in one call
"""
