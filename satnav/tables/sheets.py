"""The text of a file that may be an .xlsx workbook."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from satnav import urls
from satnav.errors import SatnavError
from satnav.files import PathLike, read_text, reading


def read_sheets(path: PathLike, limit_mb: int, *, names_matter: bool = False) -> list[str]:
    """Each visible sheet of a workbook as CSV, a line to a row; or the text of any other file."""
    if (size := _workbook_size(path)) is None:
        return [read_text(path, limit_mb, names_matter=names_matter)]
    if size > limit_mb * 10**6:
        raise SatnavError(f"{path}: unpacked, it is larger than the limit of {limit_mb} MB.")
    try:
        import openpyxl
    except ImportError:
        raise SatnavError(
            f"{path}: an .xlsx sheet needs the extra `xlsx`: pip install 'satnav[xlsx]'. Or save "
            "the sheet as CSV."
        ) from None
    with reading(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and other parts that hold no values
        try:
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
                for sheet in sheets:
                    sheet.reset_dimensions()  # which some programs state wrongly
                return [_csv(sheet.iter_rows(values_only=True)) for sheet in sheets]
        except Exception as error:  # openpyxl passes on the errors of zipfile, zlib and XML
            raise SatnavError(
                f"{path}: the workbook cannot be read ({error}). Save it again, or as CSV."
            ) from None


def _workbook_size(path: PathLike) -> int | None:
    """In bytes, unpacked. None for another kind of file."""
    with suppress(OSError, zipfile.BadZipFile):
        # A pipe can be read only once, and a look at a URL costs a download.
        if Path(path).is_file() or urls.shown(path).lower().endswith(".xlsx"):
            with reading(path) as file, zipfile.ZipFile(file) as archive:
                if "xl/workbook.xml" in archive.namelist():
                    return sum(part.file_size for part in archive.infolist())
    return None


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        ["" if cell is None else " ".join(str(cell).split()) for cell in row] for row in rows
    )
    return text.getvalue()
