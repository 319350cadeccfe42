from . import (
    probability as probability,
    profile as profile,
    reduction as reduction,
    sequences as sequences,
    spreads as spreads,
    tops as tops,
)
