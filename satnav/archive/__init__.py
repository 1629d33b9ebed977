"""Reprocessing an archive, on Dask."""
