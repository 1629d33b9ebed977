import datetime
import sys

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satnav import SatnavError, SatnavWarning
from satnav.archive.inputs import find_inputs
from satnav.dataset.clock_table import clock_offset_s
from satnav.dataset.points import read_points


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "points.csv"

    def run(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_points(path)

    return run


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@given(
    rows=st.lists(st.tuples(st.floats(-90, 90), st.floats(-180, 180)), max_size=5),
    header=st.sampled_from([("latitude", "longitude"), ("LAT", " Lon "), ('"Lat (°N)"', "long")]),
    separator=st.sampled_from([",", ";", "\t", ", "]),
    decimal_comma=st.booleans(),
    above=st.sampled_from([[], ["Stations, 1991", ""], ["sep=;"]]),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_a_table_as_people_save_it_gives_the_same_numbers(
    read, rows, header, separator, decimal_comma, above, ending, encoding
):
    mark = "," if decimal_comma and "," not in separator else "."
    body = [separator.join(repr(value).replace(".", mark) for value in row) for row in rows]
    found = read(ending.join([*above, separator.join(header), *body]), encoding)
    assert list(zip(found["latitude"], found["longitude"], strict=True)) == rows


def test_an_empty_cell_is_a_missing_point(read):
    assert np.isnan(read("row,column\n1,\n")["column"]).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2", "no header line names the columns row and column, or latitude"),
        ("lat,lon\n1,2\n91,2", "line 3: latitude is 91"),
        ("lat,lon\n\n1,north", "line 3: longitude is 'north'"),
        ("lat,lon\n1,5,2,5", "line 2: 4 cells"),
        ("lat,lon,latitude\n1,2,3", "two columns"),
    ],
)
def test_a_bad_table_is_refused_with_the_line(read, text, message):
    with pytest.raises(SatnavError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Station name,Latitude (deg N),Longitude (deg W),Height (m)\nA,30.25,85.5,1500",
        "name,lat,lon,altitude\n,degrees_north,degrees west,[m]\nA,30.25,85.5,1500",
        "Site,Lat °S,decimalLongitude,elev_ft\nA,-30.25,-85.5,4921.259843",
        "name,lat (rad),lon [radians],height_km\nA,0.527962099,-1.492256510,1.5",
        "name,Latitude (WGS84),lon,height\nA,30°15'N,W85:30,1500 m",
        'name,lat,lon,height (m)\nA,30.25,-85.5,"1,500"',
        "name;lat;lon;height (m)\nA;30,25;-85,5;1.500",
        "name lat (deg N) lon (deg E) height (km)\nA 30.25 -85.5 1.5",
        "Latitude and longitude\nCity,name,lat,lon,height_km,Start (local)\nB,A,30.25,-85.5,1.5,x",
    ],
)
def test_headers_in_words_and_units_give_the_same_place(read, text):
    found = {name: values.item() for name, values in read(text).items()}
    assert found.pop("name") == "A"
    assert found == pytest.approx({"latitude": 30.25, "longitude": -85.5, "height_km": 1.5})


@pytest.mark.parametrize("units", ["pixels,1", "-,-"])
def test_pixels_may_have_words_and_a_row_of_units(read, units):
    found = read(f"Pixel row,Pixel column\n{units}\n1,2")
    assert (found["row"].tolist(), found["column"].tolist()) == ([1], [2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat (grads),lon\n1,2", "latitude is in 'grads'"),
        ("lat (geocentric),lon\n1,2", "latitude is in 'geocentric'"),
        ("lat,lon\ndegrees_east,degrees_north\n1,2", "latitude is in 'degrees_east'"),
        ("lat,lon,height\ndeg,deg,furlongs\n1,2,3", "height_km is in 'furlongs'"),
        ("lat,lon,height_km\ndeg,deg,m\n1,2,3", "units that disagree"),
        ("lat,lon,height\n1,2,3 m\n1,2,3", "line 3: the height '3' has no unit"),
        ("row (1-based),column\n1,2", "row is in '1-based'"),
        ('row,column\n"1,234",2', "could mean 1234 or 1.234"),
        ("lat,lon\n85W,30N", "line 2: .*N or S, not W"),
    ],
)
def test_a_unit_that_is_not_understood_is_refused(read, text, message):
    with pytest.raises(SatnavError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,height\n1,2,300", "have no unit"),
        ("lat_deg,lat_min,lon\n1,30,2", "lat_min is not used"),
        ("name,lat,lon\nA,1,2\nTotal,1,2", "row of totals"),
    ],
)
def test_what_is_left_out_of_a_table_is_reported(read, text, message):
    with pytest.warns(SatnavWarning, match=message):
        found = read(text)
    assert (found["latitude"].tolist(), "height_km" in found) == ([1], False)


def test_a_clock_table_takes_words_units_and_the_order_that_its_dates_show(tmp_path):
    header = "Satellite,Start (UTC),Start error (ms),End time,End error\n"
    (path := tmp_path / "clock.csv").write_text(f"{header}NOAA-9,03/01/1986,1000,13/01/1986,2 s")
    assert clock_offset_s(path, "NOAA 9", np.datetime64("1986-01-08")) == pytest.approx(-1.5)
    path.write_text(f"{header}NOAA-9,03/01/1986,1000,12/01/1986,2")
    with pytest.raises(SatnavError, match=r"line 2: .*could mean"):
        clock_offset_s(path, "NOAA 9", np.datetime64("1986-01-08"))


def workbook(path, *rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


def test_a_sheet_is_read_as_a_table_is(tmp_path):
    path = workbook(tmp_path / "a.xlsx", ["Stations"], [], ["Lat", "Lon"], [30.25, "85°30'W"])
    assert read_points(path) == {"latitude": [30.25], "longitude": [-85.5]}
    with pytest.raises(SatnavError, match="line 3: latitude is 91"):
        read_points(workbook(path, ["Lat", "Lon"], [], [91, 0]))


def test_a_batch_list_may_be_a_sheet_with_dates_and_units(tmp_path):
    row = ["a.png", datetime.datetime(1980, 1, 3, 11, 47), 500]
    path = workbook(tmp_path / "a.xlsx", ["File name", "Start time", "Clock offset (ms)"], row)
    (settings,) = find_inputs([path], tmp_path / "out", []).files.values()
    assert settings == {"start": "1980-01-03 11:47:00", "clock_offset_s": 0.5}


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(SatnavError, match=r"satnav\[xlsx\]"):
        read_points(path)


def test_a_workbook_at_a_url_is_read(tmp_path):
    path = workbook(tmp_path / "points.xlsx", ["Lat", "Lon"], [3, 4])
    assert read_points(path.as_uri()) == {"latitude": [3], "longitude": [4]}
