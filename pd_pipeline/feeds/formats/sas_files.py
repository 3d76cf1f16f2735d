"""Reading a SAS data set or transport file, by way of Parquet. Its rows count from line 1."""

from pathlib import Path

from pd_pipeline.feeds.formats.limits import FileRefusedError
from pd_pipeline.feeds.formats.parquet_files import ParquetFile
from pd_pipeline.feeds.shapes.header import HeaderSearch

_DATA_SET = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd920800")
_TRANSPORT, _CPORT = b"HEADER RECORD*******LIB", b"**COMPRESSED**"
_RECORD_BYTES = 80


def is_sas(start: bytes) -> bool:
    return start.startswith((_DATA_SET, _TRANSPORT, _CPORT))


def open_sas(path: Path, start: bytes, search: HeaderSearch, folder: Path) -> ParquetFile:
    """A column that has one of SAS's date formats comes as dates. Every kind of missing value is empty."""
    import pyarrow as pa
    import pyarrow.parquet as pq
    import pyreadstat

    if start.startswith(_CPORT):
        raise FileRefusedError(
            "it was written by PROC CPORT, which only SAS can read. Export it with the XPORT engine."
        )
    is_transport = start.startswith(_TRANSPORT)
    if is_transport:
        _check_transport(path)
    read = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat
    try:
        with path.open("rb") as handle:
            frame, _ = read(handle, encoding=search.settings.encoding)
    except UnicodeDecodeError:
        raise FileRefusedError('its text is not UTF-8. Name its code page, as in encoding = "cp1252".') from None
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, OverflowError) as error:
        raise FileRefusedError(f"the SAS file is cut off or damaged, or needs `encoding` ({error}).") from None
    pq.write_table(pa.Table.from_pandas(frame, preserve_index=False), folder / "sas.parquet")
    return ParquetFile(folder / "sas.parquet", search, folder)


def _check_transport(path: Path) -> None:
    """The format does not count its rows, and the library would read a second data set as rows of the first."""
    if path.stat().st_size % _RECORD_BYTES:
        raise FileRefusedError("the SAS file is cut off: it ends within a record. Copy it again.")
    with path.open("rb") as handle:
        chunks = iter(lambda: handle.read(_RECORD_BYTES * 100_000), b"")
        if sum(chunk.count(b"HEADER RECORD*******MEMB") for chunk in chunks) > 1:
            raise FileRefusedError("it holds several SAS data sets. Export one to each file.")
