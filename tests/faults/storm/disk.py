"""The archive's folder, on a machine whose power can fail: only what was synced is sure to last."""

import os
from pathlib import Path
from random import Random

from onparity.output.archive.indexing import remove_index
from onparity_core.history.index import INDEX_FILES
from tests.faults.storm.weather import Fault

_replace = os.replace


class Disk:
    def __init__(self, path, turns, weather, random):
        self._path, self._turns, self._weather, self._random = path, turns, weather, random
        self._synced = {file.name: file.stat().st_size for file in path.glob("*")}
        """By name, how many bytes are safe."""
        self._replaced = {}
        """By name, the content and the safe bytes from before a renaming that is not yet safe."""
        self._index_fate, self._earlier_index = Random(0), {}

    def fsync(self, descriptor):
        status = os.fstat(descriptor)
        if os.path.samestat(status, self._path.stat()):
            self._call("disk sync folder", "", self._replaced.clear)
            return
        [name] = [f.name for f in self._path.iterdir() if os.path.samestat(status, f.stat())]
        self._call("disk sync file", name, lambda: self._synced.update({name: status.st_size}))

    def replace(self, draft, path):
        draft, path = Path(draft), Path(path)

        def rename():
            content = path.read_bytes() if path.exists() else None
            self._replaced.setdefault(path.name, (content, self._synced.get(path.name, 0)))
            self._synced[path.name] = self._synced.pop(draft.name, 0)
            _replace(draft, path)

        self._call("disk rename", path.name, rename)

    def _call(self, kind, name, action):
        self._turns.pause(0.001)
        fault = self._weather.fault_at(kind)
        self._weather.trace.append(f"{self._turns.now:.4f} {kind} {name} {fault or ''}")
        if fault is not Fault.CRASH_BEFORE:
            action()
        if fault:
            self._turns.kill()

    def cut_power(self):
        for name, (content, synced) in self._replaced.items():
            if self._random.random() < 0.5:
                (self._path / name).unlink()
                self._synced[name] = synced
                if content is not None:
                    (self._path / name).write_bytes(content)
        self._replaced.clear()
        self._set_back_the_index()
        for file in sorted(self._path.glob("*")):
            if file.name in INDEX_FILES:
                continue
            size = file.stat().st_size
            safe = self._synced[file.name] = min(self._synced.get(file.name, 0), size)
            os.truncate(file, self._random.choice([safe, size, self._random.randint(safe, size)]))

    def _set_back_the_index(self):
        """SQLite syncs out of our sight. Its index lasts, is as at the last cut, or is lost."""
        now = {f.name: f.read_bytes() for f in self._path.glob("*") if f.name in INDEX_FILES}
        self._earlier_index = self._index_fate.choice([now, now, self._earlier_index, {}])
        remove_index(self._path)
        for name, content in self._earlier_index.items():
            (self._path / name).write_bytes(content)
