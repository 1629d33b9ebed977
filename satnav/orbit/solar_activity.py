"""The Sun's radio flux and the geomagnetic index, on which the air's density depends."""

import os
from dataclasses import dataclass

import numpy as np

from satnav.arrays import Floats
from satnav.earth.time import DAY, iso, to_tai, to_utc
from satnav.errors import SatnavError, warn
from satnav.files import PathLike
from satnav.options.fields import check_scalars
from satnav.tables import read_table

_USUAL_FLUX, _USUAL_AP = 150.0, 15.0
_LEAST_FLUX, _MOST_FLUX, _MOST_AP = 50, 400, 400
_FLUX_COLUMNS, _AP_COLUMNS = ("f10.7_obs", "f10.7", "f107"), ("ap_avg", "ap")
_PAST_THE_ENDS_S = 31 * DAY


@dataclass(frozen=True, eq=False)
class SolarActivity:
    """Values at rising times, and linear between them. With no `path` there is one, for ever."""

    tai: Floats
    flux: Floats
    ap: Floats
    path: str = ""

    @staticmethod
    def of(solar_flux: float | PathLike | None, ap: float | None) -> "SolarActivity":
        """From a number or a table. A given `ap` replaces the table's."""
        check_scalars(ap=ap)
        if ap is not None and not 0 <= ap <= _MOST_AP:
            raise SatnavError(f"The index Ap is {ap:g}; it lies from 0 to {_MOST_AP}.")
        if solar_flux is None:
            warn(
                f"No solar flux is given, so {_USUAL_FLUX:g} is taken. Drag changes tenfold or "
                "more through the solar cycle; give --solar-flux a number or a table."
            )
            solar_flux = _USUAL_FLUX
        if isinstance(solar_flux, str | os.PathLike):
            try:
                solar_flux = float(str(solar_flux))
            except ValueError:
                return _read(str(solar_flux), ap)
        check_scalars(solar_flux=solar_flux)
        if not _LEAST_FLUX <= solar_flux <= _MOST_FLUX:
            raise SatnavError(
                f"The solar flux is {solar_flux:g}; give F10.7 in solar flux units, from "
                f"{_LEAST_FLUX} to {_MOST_FLUX}."
            )
        return SolarActivity(*np.array([[0.0], [solar_flux], [_USUAL_AP if ap is None else ap]]))

    def around(self, tai: float, days: int) -> tuple[float, float, float]:
        """Means over so many days: the flux a day earlier, its mean over 81 days, and Ap."""
        first, last = self.tai[[0, -1]]
        if self.path and not first - _PAST_THE_ENDS_S <= tai <= last + _PAST_THE_ENDS_S:
            start, end, wanted = (iso(to_utc(t))[:10] for t in (first, last, tai))
            raise SatnavError(
                f"{self.path}: the solar flux runs from {start} to {end}, and is needed for "
                f"{wanted}. Add rows, or give one number."
            )

        def mean(values: Floats, middle: float, count: int) -> float:
            times = middle + DAY * (np.arange(count) - (count - 1) / 2)
            return float(np.interp(times, self.tai, values).mean())

        return mean(self.flux, tai - DAY, days), mean(self.flux, tai, 81), mean(self.ap, tai, days)


def _read(path: str, ap: float | None) -> SolarActivity:
    table = read_table(path, *(("date", name) for name in _FLUX_COLUMNS), optional=_AP_COLUMNS)
    name = next(name for name in _FLUX_COLUMNS if name in table.columns)
    flux = np.minimum(table.numbers(name, _LEAST_FLUX, 2000), _MOST_FLUX)  # more is a radio burst
    index = np.full(len(flux), _USUAL_AP if ap is None else ap)
    if ap is None and (column := next((n for n in _AP_COLUMNS if n in table.columns), None)):
        index = np.nan_to_num(table.numbers(column, 0, _MOST_AP), nan=_USUAL_AP)
    if not (rows := np.flatnonzero(np.isfinite(flux))).size:
        raise SatnavError(f"{path}: the column {name} holds no solar flux.")
    days = table.times("date", rows.tolist()).astype("M8[D]")
    tai, order = np.unique(to_tai(days) + DAY / 2, return_index=True)
    return SolarActivity(tai, flux[rows[order]], index[rows[order]], path)
