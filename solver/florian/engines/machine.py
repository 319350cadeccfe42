"""What the operating system says of this process's memory."""

import sys
from pathlib import Path


def _linux_status_mb(key: str) -> float | None:
    try:
        lines = Path("/proc/self/status").read_text().splitlines()
    except OSError:
        return None
    return next((int(line.split()[1]) * 1024 / 10**6 for line in lines if line.startswith(key)), None)


def peak_memory_mb() -> float | None:
    """None where the system does not tell."""
    if sys.platform == "win32":
        import ctypes

        counters = (ctypes.c_size_t * 10)()  # PROCESS_MEMORY_COUNTERS: two 32-bit fields, then the peak working set.
        this_process = ctypes.c_void_p(-1)
        known = ctypes.windll.psapi.GetProcessMemoryInfo(this_process, counters, ctypes.sizeof(counters))
        return int(counters[8 // ctypes.sizeof(ctypes.c_size_t)]) / 10**6 if known else None
    elif sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 10**6
    else:
        return _linux_status_mb("VmHWM")  # The figure of getrusage would start at the parent's.


def address_space_left_mb() -> float | None:
    """What `ulimit -v` still allows; None if there is no such limit."""
    if sys.platform == "linux":
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if limit != resource.RLIM_INFINITY:
            return limit / 10**6 - (_linux_status_mb("VmSize") or 0)
    return None
