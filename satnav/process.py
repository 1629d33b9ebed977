"""Setting up a process that runs nothing but satnav."""

import atexit
import gc
import os
import signal
import sys


def own_the_process(*, uses_dask: bool) -> None:
    # It then leaves by way of every `finally`, so that no partial file stays.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # Imports make many objects and no garbage; searching them takes a fifth of a short run.
    gc.set_threshold(10_000 if uses_dask else 1_000_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # Typer's; it would search all packages
    # xarray imports Dask if it finds it, which takes longer than most commands do.
    if not uses_dask and "xarray" not in sys.modules:
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]
