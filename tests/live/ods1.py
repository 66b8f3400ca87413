"""A reader of ODS-1 images that shares nothing with the product, and asserts that they are sound."""
import struct

from volumes import BLOCK, with_checksum

RADIX_50 = " ABCDEFGHIJKLMNOPQRSTUVWXYZ$.%0123456789"


def unpack_name(words):
    text = "".join(RADIX_50[word // weight % 40] for word in words for weight in (1600, 40, 1))
    return f"{text[:9].rstrip()}.{text[9:].rstrip()}"


class Volume:
    def __init__(self, image):
        self.data = image.read_bytes()
        self.home = self.block(1)
        assert self.home == with_checksum(with_checksum(self.home, 58)) and self.home[496:506] == b"DECFILE11A"
        self.bitmap_blocks, high, low = struct.unpack_from("<3H", self.home)
        self.bitmap_lbn = high << 16 | low
        self.slots = self.mapped(self.block(self.bitmap_lbn + self.bitmap_blocks))[2 + self.bitmap_blocks :]
        blocks = {number: self.block(lbn) for number, lbn in enumerate(self.slots, 1)}
        self.headers = {number: block for number, block in blocks.items() if block[2:4] != b"\0\0"}

    def block(self, lbn):
        return self.data[lbn * BLOCK : (lbn + 1) * BLOCK]

    @staticmethod
    def mapped(header):
        area = header[2 * header[1] :]
        pointers = struct.iter_unpack("<BBH", area[10 : 10 + 2 * area[8]])
        return [(high << 16 | low) + i for high, count, low in pointers for i in range(count + 1)]

    def lbns(self, number):
        header = self.headers[number]
        (following,) = struct.unpack_from("<H", header, 2 * header[1] + 2)
        return self.mapped(header) + (self.lbns(following) if following else [])

    def read(self, number):
        high, low, rest = struct.unpack_from("<3H", self.headers[number], 22)
        stored = b"".join(map(self.block, self.lbns(number)))
        return stored[: ((high << 16 | low) - 1) * BLOCK + rest] if high or low else stored

    def entries(self, number=4):
        found = {}
        for file, sequence, _, *name, version in struct.iter_unpack("<8H", self.read(number)):
            if file:
                assert struct.unpack_from("<HH", self.headers[file], 2) == (file, sequence)
                found[f"{unpack_name(name)};{version}"] = file
        return found

    def check(self):
        """The bitmaps say just what the headers do, and no block has two owners."""
        used = [lbn for header in self.headers.values() for lbn in self.mapped(header)]
        assert len(used) == len(set(used))
        assert all(header == with_checksum(header) for header in self.headers.values())
        free = int.from_bytes(b"".join(map(self.block, self.lbns(2)[1:])), "little")
        assert free == (1 << len(self.data) // BLOCK) - 1 - sum(1 << lbn for lbn in used)
        numbers = self.data[self.bitmap_lbn * BLOCK :][: self.bitmap_blocks * BLOCK]
        assert int.from_bytes(numbers, "little") == sum(1 << number - 1 for number in self.headers)
        for name, number in self.entries().items():
            if name.endswith(".DIR;1"):
                self.entries(number)
        return self
