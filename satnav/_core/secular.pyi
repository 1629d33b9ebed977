from satnav.arrays import Floats

def rates(
    isa: int, elements: Floats, gm: float, radius: float, j2: float, j4: float, order: int
) -> Floats: ...
