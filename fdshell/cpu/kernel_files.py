"""Numba's cache of machine code, with one file for each kernel and signature. It rests on private parts of Numba."""

import contextlib
import hashlib
import os
import pickle
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from fdshell.cpu.kernel_cache import cache_folder


class _LeanCode(CompileResultCacheImpl):
    """Leaves out the empty environments of inner functions, whose only effect is to import their modules on loading."""

    def reduce(self, cres: Any) -> Any:
        *code, environments = super().reduce(cres)
        return (*code, [environment for environment in environments if environment.consts])


class _KeyedFiles:
    """Numba numbers its files in an index, so two processes can give one file to two signatures. These need none."""

    def __init__(self, folder: str, name: str, source_stamp: Any) -> None:
        self._folder, self._name, self._stamp = Path(folder), name, (numba.__version__, source_stamp)

    def _file(self, key: Any) -> Path:
        return self._folder / f"{self._name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"

    def load(self, key: Any) -> Any:
        with self._file(key).open("rb") as file:
            if pickle.load(file) != self._stamp:
                return None
            own_key, code = pickle.load(file)
        return code if own_key == key else None

    def save(self, key: Any, code: Any) -> None:
        draft = self._folder / f"{uuid.uuid4().hex[:16]}.tmp"
        try:
            draft.write_bytes(pickle.dumps(self._stamp) + dumps((key, code)))
            os.replace(draft, self._file(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for file in self._folder.glob(f"{self._name}.*.nbc"):
            file.unlink(missing_ok=True)


class KernelCache(FunctionCache):
    """Quicker to load than Numba's own, and never the reason why a run fails."""

    _impl_class = _LeanCode

    def __init__(self, function: Callable[..., Any]) -> None:
        config: Any = numba.config
        users_folder, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = users_folder
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _KeyedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba would first import all that it can compile, SciPy included. Finished code needs only the runtime."""
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # A file may be absent, and a damaged one can raise anything. Compile afresh.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError, AttributeError):  # A full disk or a new Numba costs the next run its time.
            super().save_overload(sig, data)
