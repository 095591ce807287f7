"""Peak memory and CPU time of reading a long 1 Hz file (Linux).

The file is a quarter of an hour of 1 Hz RINEX 3, repeated under later times.
From the checkout: python -m benchmarks.read_high_rate SAMPLE --hours 6
"""

import argparse
import gzip
import multiprocessing
import re
import resource
import tempfile
import time
from pathlib import Path

import hatanaka

from ionograd.ingest.members import read_members


def write_repeated(sample: Path, hours: int, path: Path) -> None:
    header, body = re.split(rb"(?<=END OF HEADER) *\n", hatanaka.decompress(sample.read_bytes()))
    opening, *epochs = body.split(b">")
    with gzip.open(path, "wb", compresslevel=1) as file:
        file.write(header + b"\n" + opening)
        for second in range(hours * 3600):
            epoch = epochs[second % len(epochs)]
            clock = b"%02d %02d %02d" % (second // 3600, second // 60 % 60, second % 60)
            file.write(b">" + epoch[:12] + clock + epoch[20:])
        print(f"{file.tell() / 1e6:,.0f} MB of text")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", type=Path)
    parser.add_argument("--hours", type=int, choices=range(1, 25), default=6, metavar="1..24")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "high-rate.rnx.gz")
        arguments = (options.sample, options.hours, path)
        writer = multiprocessing.get_context("spawn").Process(target=write_repeated, args=arguments)
        writer.start()  # apart, so that its memory is not counted
        writer.join()
        start_s = time.process_time()
        rows = [len(block.rows) for member in read_members(path) for block in member.content]
        cpu_s = time.process_time() - start_s
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{sum(rows):,} rows in {len(rows)} blocks, {cpu_s:.1f} CPU s, peak {peak_mib:.0f} MiB")


if __name__ == "__main__":
    main()
