"""Packs Joe and Kuo's table as src/directions.rs describes.

Usage: python3 pack.py < new-joe-kuo-6.21201 > joe-kuo-6.21201.bin
"""

import sys

HEADER = b"JoeKuo\x00\x01"
RECORD_BYTES = 22
POLYNOMIAL_BITS = 19


def pack(line: str) -> bytes:
    """The record of one row of the table."""
    _dimension, degree, inner, *initial = map(int, line.split())
    record = 1 << degree | inner << 1 | 1
    position = POLYNOMIAL_BITS
    for width, number in enumerate(initial):
        record |= number >> 1 << position
        position += width
    return record.to_bytes(RECORD_BYTES, "little")


if __name__ == "__main__":
    rows = sys.stdin.read().splitlines()[1:]
    sys.stdout.buffer.write(HEADER + b"".join(map(pack, rows)))
