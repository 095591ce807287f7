"""Workers that outlast a load. Starting them is most of what a small load costs."""

import sys

from ionograd.warehouse.pipeline.running.workers import LocalWorkers, open_workers


class _Kept(LocalWorkers):
    def close(self):
        if sys.exception():  # jobs may still be running
            super().close()


_kept = {}


def open_kept_workers(jobs, scheduler):
    if scheduler or jobs > 2:
        return open_workers(jobs, scheduler)
    return _kept.setdefault(jobs, _Kept(jobs))


def close_kept_workers():
    while _kept:
        LocalWorkers.close(_kept.popitem()[1])
