from . import (
    probability as probability,
    reduction as reduction,
    sequences as sequences,
    spreads as spreads,
    tops as tops,
)
