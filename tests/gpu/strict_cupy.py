"""A stand-in for CuPy that is at least as hard to please, and that counts what crosses between host and device.

It has only the calls that we use. Host arrays never mix with device arrays, new memory holds NaN, an array belongs
to the device and stream on which it was made, and a graph does not keep its arrays alive.
"""

import operator
import threading
import weakref
from collections import Counter
from types import SimpleNamespace

import numpy as np


class Machine:
    """What a test may set and read."""

    def __init__(self):
        self.slots, self.free_bytes, self.float64_ratio = ["0000:01:00.0"], 16e9, 2
        self.largest_array = np.inf  # bytes
        self.crossings = Counter()  # of "scalars", "downloads" and "uploads"
        self.calls = 0  # that give the device work: all but views, and memory from the pool
        self.pool_releases = 0
        self.launches = Counter()  # by device and stream
        self.touches = Counter()  # of arrays, by each kernel that was watched
        self.bytes = self.most_bytes = 0  # of all arrays, now and at the most


machine = Machine()


class _Current(threading.local):
    device = 0

    def __init__(self):
        self.streams = {}


current = _Current()


def place():
    return current.device, current.streams.get(current.device)


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    pass


def unwrap(value):
    if isinstance(value, ndarray):
        assert value.place == place(), "an array of another device or stream"
        return value.host
    if isinstance(value, tuple):
        return tuple(map(unwrap, value))
    if value is None or value is ... or isinstance(value, int | float | slice | np.generic):
        return value
    raise TypeError(f"Unsupported type {type(value)}")


_counted = set()


def _count(machine, array, change):
    (_counted.add if change > 0 else _counted.discard)(array)
    machine.bytes += change
    machine.most_bytes = max(machine.most_bytes, machine.bytes)


def start(run, args):
    """Launch a kernel, or record it if the stream is doing that."""
    arrays, stream = [value for value in args if isinstance(value, ndarray)], place()[1]
    if stream and stream.recorded is not None:
        owners = [weakref.ref(each.host if each.host.base is None else each.host.base) for each in arrays if each.size]
        stream.recorded.append((run, list(map(_extent, arrays)), owners, {each.place for each in arrays}))
    else:
        machine.calls += 1
        machine.launches[place()] += 1
        unwrap(tuple(arrays))
        run(list(map(_extent, arrays)))


def _extent(array):
    return array.host.ctypes.data, array.host.nbytes, array.itemsize


class Graph:
    def launch(self, stream=None):
        machine.calls += 1
        machine.launches[place()] += 1
        for run, extents, owners, places in self._recorded:
            assert places == {place()} and all(owner() is not None for owner in owners), "a graph has lost an array"
            run(extents)


class ndarray:
    __array_ufunc__ = None

    def __init__(self, host, source=None):
        """It takes a call to make, unless it is a view of `source`."""
        self.host, self.place = np.asarray(host), place()
        machine.calls += source is None or bool(self.size and not np.may_share_memory(host, source))
        assert self.host.dtype in (np.float64, np.int32, np.int64, np.bool_), self.host.dtype
        if self.host.nbytes > machine.largest_array:
            raise OutOfMemoryError
        assert self.place[1] is None or self.place[1].recorded is None, "an array is made while a stream records"
        if self.host.base is None and self.host.nbytes > 1000 and id(self.host) not in _counted:
            _count(machine, id(self.host), self.host.nbytes)
            weakref.finalize(self.host, _count, machine, id(self.host), -self.host.nbytes)

    shape, strides, dtype, ndim, size, itemsize, flags = (
        property(operator.attrgetter(f"host.{name}"))
        for name in ("shape", "strides", "dtype", "ndim", "size", "itemsize", "flags")
    )

    @property
    def T(self):
        return ndarray(unwrap(self).T, self.host)

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Implicit conversion to a NumPy array is not allowed.")

    def __iter__(self):
        if self.ndim < 2:
            raise TypeError("Iterating would take a call for every entry.")
        return map(ndarray, unwrap(self))

    def __len__(self):
        return len(self.host)

    def __getitem__(self, key):
        return ndarray(unwrap(self)[unwrap(key)], self.host)

    def __setitem__(self, key, value):
        machine.calls += 1
        unwrap(self)[unwrap(key)] = unwrap(value)

    def _scalar(self):
        assert self.ndim == 0
        machine.crossings["scalars"] += 1
        return unwrap(self)

    def __float__(self):
        return float(self._scalar())

    def __int__(self):
        return int(self._scalar())

    def __bool__(self):
        return bool(self._scalar())

    def get(self):
        machine.crossings["downloads"] += 1
        return unwrap(self).copy()

    def reshape(self, *shape):
        return ndarray(unwrap(self).reshape(*shape), self.host)

    def ravel(self):
        return ndarray(unwrap(self).ravel(), self.host)

    def dot(self, b):
        return ndarray(unwrap(self).dot(unwrap(b)))

    def fill(self, value):
        machine.calls += 1
        unwrap(self).fill(unwrap(value))

    def sum(self, axis=None):
        return ndarray(unwrap(self).sum(axis))

    def max(self, axis=None):
        return ndarray(unwrap(self).max(axis))


def _method(name):
    def method(self):
        return ndarray(getattr(unwrap(self), name)())

    return method


def _operator(name):
    def method(self, *other):
        with np.errstate(all="ignore"):
            result = getattr(unwrap(self), name)(*unwrap(other))
        made = ndarray(result)
        return self if name.startswith("__i") else made

    return method


for _name in ("min", "mean", "cumsum", "any", "copy"):
    setattr(ndarray, _name, _method(_name))
for _name in ("abs", "neg", "lt", "le", "gt", "ge", "eq", "ne", "matmul", "pow", "mod"):
    setattr(ndarray, f"__{_name}__", _operator(f"__{_name}__"))
for _name in ("add", "sub", "mul", "truediv"):
    for _form in ("", "r", "i"):
        setattr(ndarray, f"__{_form}{_name}__", _operator(f"__{_form}{_name}__"))


def asarray(a, dtype=None, order=None):
    if isinstance(a, ndarray):
        return a
    machine.crossings["uploads"] += 1
    return ndarray(np.array(a, dtype, order=order or "K"))


def zeros(shape, dtype=float):
    return ndarray(np.zeros(shape, dtype))


def empty(shape, dtype=float):
    memory = np.full(shape, np.nan if dtype is float else -(2**30), dtype)
    return ndarray(memory, memory)


def ascontiguousarray(a):
    return ndarray(np.ascontiguousarray(unwrap(a)), a.host)


def concatenate(tup):
    return ndarray(np.concatenate(unwrap(tuple(tup))))


def nonzero(a):
    return tuple(ndarray(each.copy()) for each in np.nonzero(unwrap(a)))


class csr_matrix:
    def __init__(self, arg1, shape=None):
        unwrap(arg1)
        self.data, self.indices, self.indptr = arg1
        self.shape = shape


class Device:
    compute_capability = "80"

    def __init__(self, device=None):
        self.id = device

    @property
    def pci_bus_id(self):
        return machine.slots[self.id]

    @property
    def mem_info(self):
        return machine.free_bytes, machine.free_bytes

    def use(self):
        current.device = self.id

    def __enter__(self):
        self._before, current.device = current.device, self.id
        return self

    def __exit__(self, *args):
        current.device = self._before


class Stream:
    def __init__(self, null=False, non_blocking=False):
        self.device_id, self.recorded, self._null = current.device, None, null

    def use(self):
        assert self.device_id == current.device
        current.streams[current.device] = None if self._null else self

    def begin_capture(self, mode=None):
        assert not self._null
        self.recorded = []

    def end_capture(self):
        graph = Graph()
        graph._recorded, self.recorded = self.recorded, None
        return graph


def get_current_stream():
    return place()[1] or Stream(null=True)


class MemoryPool:
    def free_bytes(self):
        return 0

    def total_bytes(self):
        return machine.most_bytes

    def free_all_blocks(self):
        machine.pool_releases += 1


def get_default_memory_pool():
    return MemoryPool()


def getDevice():
    return current.device


def getDeviceCount():
    if not machine.slots:
        raise CUDARuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
    return len(machine.slots)


def runtimeGetVersion():
    return 13000


def driverGetVersion():
    return 13000


def getDeviceProperties(device):
    return {"name": b"stand-in"}


# Those of an A100 with 40 GB.
_ATTRIBUTES = {
    "MultiProcessorCount": 108,
    "ClockRate": 1410000,
    "MemoryClockRate": 1215000,
    "GlobalMemoryBusWidth": 5120,
}
_RATIO = "SingleToDoublePrecisionPerfRatio"


def deviceGetAttribute(attrib, device):
    return machine.float64_ratio if attrib == _RATIO else _ATTRIBUTES[attrib]


def modules(module_class):
    """What to put in sys.modules."""
    runtime = {f"cudaDevAttr{name}": name for name in (*_ATTRIBUTES, _RATIO)}
    runtime |= _named(getDevice, getDeviceCount, getDeviceProperties, deviceGetAttribute, CUDARuntimeError)
    runtime |= _named(runtimeGetVersion, driverGetVersion)
    cuda = SimpleNamespace(
        runtime=SimpleNamespace(**runtime),
        memory=SimpleNamespace(**_named(OutOfMemoryError)),
        **_named(Device, Stream, Graph, get_current_stream, module_class),
    )
    functions = _named(ndarray, asarray, zeros, empty, ascontiguousarray, concatenate, nonzero, get_default_memory_pool)
    return {
        "cupy": SimpleNamespace(cuda=cuda, **functions),
        "cupyx.scipy.sparse": SimpleNamespace(csr_matrix=csr_matrix),
    }


def _named(*things):
    return {thing.__name__: thing for thing in things}
