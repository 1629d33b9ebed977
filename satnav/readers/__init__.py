"""Image formats: a file goes in, and an xarray Dataset comes out."""
