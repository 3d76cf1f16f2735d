"""What makes a whole file unreadable, and the limits past which one is refused."""

MAX_LINE_BYTES = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 100_000_000
MAX_UNPACKED_BYTES = 64 * 10**9
MAX_WORKBOOK_BYTES = 2 * 10**9
MAX_JSON_BYTES = 200 * 10**6
MAX_MEMBERS = 10_000
# Real extracts shrink up to about 30 times. Small files are let off, since little is lost in reading them.
MAX_PACKING = 200
_SMALL_BYTES = 64 * 10**6


class FileRefusedError(Exception):
    """No row of the file can be trusted, whatever share of rejected rows is allowed."""

    def __init__(self, cause: str, line: int | None = None, column: str | None = None) -> None:
        super().__init__(f"line {line}: {cause}" if line else cause)
        self.column = column


class NoHeaderError(FileRefusedError):
    """`is_foreign` if no row names any of the feed's columns, as in an archive's read-me file."""

    def __init__(self, cause: str, line: int | None, is_foreign: bool) -> None:
        super().__init__(cause, line)
        self.is_foreign = is_foreign


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise FileRefusedError(f"it has {count:,} columns, and the limit is {MAX_COLUMNS:,}.")


def check_unpacked(unpacked: int, packed: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    if unpacked > limit:
        raise FileRefusedError(f"it unpacks to more than the limit of {limit / 1e9:g} GB. Split it.")
    if unpacked > max(_SMALL_BYTES, MAX_PACKING * packed):
        raise FileRefusedError(f"it unpacks to more than the limit of {MAX_PACKING} times its size. Unpack it first.")
