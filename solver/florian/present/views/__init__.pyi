from . import (
    comparison as comparison,
    covered as covered,
    defence as defence,
    dispatch as dispatch,
    indicators as indicators,
    plans as plans,
    points as points,
    report as report,
    risk as risk,
    scenarios as scenarios,
    state_page as state_page,
    summary as summary,
)
