"""Setting up a process that runs nothing but satnav."""

import atexit
import gc
import signal
import sys


def own_the_process(*, uses_dask: bool) -> None:
    # It then leaves by way of every `finally`, so that no partial file stays.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # Imports make many objects and no garbage; searching them takes a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if not uses_dask:  # xarray imports Dask if it can, which takes longer than most commands
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]
