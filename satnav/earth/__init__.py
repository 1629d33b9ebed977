"""Time scales, the Earth's shape and orientation, frames, the Sun, and coastlines."""
