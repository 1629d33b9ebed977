"""The parts of `remap`: the target grid, the lattice that maps it, and the layers it samples."""
