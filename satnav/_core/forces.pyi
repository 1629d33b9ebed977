from satnav.arrays import Floats

class Forces:
    def __init__(
        self,
        harmonics: Floats,
        sky: Floats,
        *,
        gm: float,
        radius: float,
        gm_sun: float,
        gm_moon: float,
        sun_radius: float,
        radiation: float,
        spin: float,
    ) -> None: ...
    def __call__(self, state: Floats, t: float) -> list[float]: ...
