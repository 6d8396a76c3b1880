"""The bytes of Adalight and TPM2, for both ends of the serial line."""

GREETING = b"Ada\n"
ACKNOWLEDGE = 0xAC
ANSWER = 0xAD  # followed by a register's value, high byte first
TPM2_END = 0x36
WRITE = 0x80  # in the first byte of a command, beside the register's number
COMMAND_LENGTH = 3


def adalight_length(samples: int) -> int:
    """Adalight counts pixels of three bytes, so a frame may need padding."""
    return -(-samples // 3) * 3


def adalight_header(samples: int) -> bytes:
    high, low = divmod(adalight_length(samples) // 3 - 1, 256)
    return b"Ada" + bytes([high, low, high ^ low ^ 0x55])


def tpm2_header(samples: int) -> bytes:
    return b"\xc9\xda" + samples.to_bytes(2)


COMMAND_HEADER = b"\xc9\xc0" + COMMAND_LENGTH.to_bytes(2)
PING = b"\xc9\xaa\x00\x00" + bytes([TPM2_END])


def adalight_packet(frame: bytes) -> bytes:
    return adalight_header(len(frame)) + frame.ljust(adalight_length(len(frame)), b"\0")


def tpm2_packet(frame: bytes) -> bytes:
    return tpm2_header(len(frame)) + frame + bytes([TPM2_END])


def command_packet(index: int, value: int | None = None) -> bytes:
    """Reads the register with this number, or writes it."""
    first = index if value is None else index | WRITE
    return COMMAND_HEADER + bytes([first, *(value or 0).to_bytes(2), TPM2_END])
