"""How much a file may ask of us. Each limit is well above what real archives hold."""

from .records import InputError

MIB = 2**20
GIB = 2**30

FILE_BYTES = 4 * GIB  # unpacked; a day at 1 Hz on all systems is about 1.5 GB
WHOLE_FILE_BYTES = 128 * MIB  # what is read in one piece: products, NetCDF, georinex's input
PATH_BYTES = 8 * GIB  # all layers and members of one path, plus
PATH_BYTES_PER_DISK_BYTE = 50
LAYERS = 8
MEMBERS = 20_000
COMPRESSED_PARTS = 100_000  # compressed streams joined end to end
LINE_BYTES = 16_384  # RINEX allows 999 types of 16 columns
HEADER_LINES = 20_000
TYPES = 999  # per system
VALUES_AT_ONCE = 4_000_000  # records times their types, in about 2 MiB of text
HEADER_CHANGES = 1_000
EPOCH_BYTES = 4 * MIB  # from one epoch line to the next
EPOCHS = 2_000_000  # a day at 20 Hz has 1,728,000
IDLE_LINES = 500_000  # events, damage and repeats, beyond as many as there are useful lines


class LimitError(InputError):
    """Past a limit the file is refused whole, whatever came before."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"{cause}, which is over the limit. If it really is GNSS data, unpack it and split "
            "it into smaller files."
        )
