"""Write a surface as CF NetCDF or as GeoTIFF, one part at a time."""

from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pyproj

from vgi_solar.clock import Seconds, rfc3339
from vgi_solar.errors import InputError
from vgi_solar.network.grid import Grid
from vgi_solar.network.surface import Surface

# Takes the file, the whole surface's grid and edges, its parts, and attributes such as `title`.
Writer = Callable[[Path, Grid, Seconds, Iterable[Surface], Mapping[str, str]], None]

_VARIABLES = {
    "ghi": "Global horizontal irradiance",
    "ghi_low": "Low end of the 90 % interval of global horizontal irradiance",
    "ghi_high": "High end of the 90 % interval of global horizontal irradiance",
}
_UNITS = "W m-2"
_CRS = "EPSG:4326"
_MOST_BANDS = 65_535


def writer_for(path: Path) -> Writer:
    """The writer that a file's suffix asks for."""
    writers = {".nc": write_netcdf, ".tif": write_geotiff, ".tiff": write_geotiff}
    if path.suffix.lower() not in writers or path.is_dir():
        raise InputError(f"{path}: name a file that ends in .nc for NetCDF, or .tif for GeoTIFF.")
    return writers[path.suffix.lower()]


def write_netcdf(
    path: Path, grid: Grid, edges: Seconds, parts: Iterable[Surface], about: Mapping[str, str]
) -> None:
    """Variables by time, latitude and longitude. A time is the start of its period."""
    import netCDF4
    import xarray as xr

    dimensions = ("time", "lat", "lon")
    bounds = np.column_stack([edges[:-1], edges[1:]]).astype(float)
    time = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "standard"}
    time |= {"long_name": "Start of the period, in UTC", "bounds": "time_bnds"}
    axes = {
        "time": (bounds[:, 0], {"standard_name": "time", "axis": "T", **time}),
        "lat": (grid.lats, {"standard_name": "latitude", "axis": "Y", "units": "degrees_north"}),
        "lon": (grid.lons, {"standard_name": "longitude", "axis": "X", "units": "degrees_east"}),
    }
    frame = xr.Dataset(
        {
            "time_bnds": (("time", "bnds"), bounds),
            "crs": ((), np.int32(0), pyproj.CRS(_CRS).to_cf()),
        },
        {name: (name, *axis) for name, axis in axes.items()},
        {"Conventions": "CF-1.8", **about},
    )
    whole = {name: {"_FillValue": None} for name in (*axes, "time_bnds")}
    frame.to_netcdf(path, engine="netcdf4", encoding=whole)

    # xarray cannot write a variable in parts without Dask.
    with netCDF4.Dataset(path, "a") as file:
        chunk = (1, grid.rows, grid.columns)
        for name, long_name in _VARIABLES.items():
            variable = file.createVariable(
                name, "f4", dimensions, "zlib", chunksizes=chunk, fill_value=np.nan
            )
            variable.setncatts({"long_name": long_name, "units": _UNITS, "grid_mapping": "crs"})
        file["ghi"].setncatts(
            {
                "standard_name": "surface_downwelling_shortwave_flux_in_air",
                "cell_methods": "time: mean",
                "ancillary_variables": "ghi_low ghi_high",
            }
        )
        for part in parts:
            first = edges.searchsorted(part.edges[0])
            for name, values in zip(_VARIABLES, part.values, strict=True):
                file[name][first : first + len(values)] = values.round(1)


def write_geotiff(
    path: Path, grid: Grid, edges: Seconds, parts: Iterable[Surface], about: Mapping[str, str]
) -> None:
    """A band of `ghi` for each period, then those of `ghi_low`, then those of `ghi_high`."""
    import rasterio

    periods = edges.size - 1
    if len(_VARIABLES) * periods > _MOST_BANDS:
        raise InputError(
            f"A GeoTIFF holds at most {_MOST_BANDS // len(_VARIABLES):,} periods, not {periods:,}; "
            "write a .nc file, or choose a shorter time."
        )
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=grid.columns,
        height=grid.rows,
        count=len(_VARIABLES) * periods,
        dtype="float32",
        nodata=np.nan,
        crs=_CRS,
        transform=rasterio.Affine(grid.width, 0, grid.west, 0, -grid.height, grid.north),
        interleave="band",
        compress="deflate",
        bigtiff="if_safer",
    ) as file:
        file.update_tags(**about)
        file.units = [_UNITS] * file.count
        bands = list(product(_VARIABLES, pairwise(map(rfc3339, edges.tolist()))))
        file.descriptions = [f"{name} {start}/{end}" for name, (start, end) in bands]
        for band, (name, (start, end)) in enumerate(bands, 1):
            file.update_tags(band, variable=name, start=start, end=end)
        for part in parts:
            for number, values in enumerate(part.values):
                first = 1 + number * periods + int(edges.searchsorted(part.edges[0]))
                file.write(values.round(1), list(range(first, first + len(values))))
