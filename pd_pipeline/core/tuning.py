"""Setting up the process for a batch of work. Nothing here changes a result."""

import atexit
import gc
import os
import sys
from functools import cache

# The numbers of glibc's M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD, and a size in MiB for each.
_MALLOC_OPTIONS = {-1: 128, -2: 16, -3: 31}


@cache
def tune_process() -> None:
    # The libraries make millions of objects that live to the end, which Python would search for cycles again and again.
    gc.set_threshold(100_000, 20, 20)
    atexit.register(gc.freeze)
    # DuckDB's allocator reads this when DuckDB is imported. By default it gives freed memory back after a second.
    os.environ.setdefault("DUCKDB_JE_MALLOC_CONF", "dirty_decay_ms:10000")
    # OpenBLAS reads this when NumPy is imported. By default its idle threads spin for a while, on cores that have work.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
    if sys.platform == "linux":
        import ctypes

        # Freed memory is kept for the next frame. Taking it anew from the system costs a page fault every 4 kB.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            for option, size in _MALLOC_OPTIONS.items():
                mallopt(option, size << 20)
