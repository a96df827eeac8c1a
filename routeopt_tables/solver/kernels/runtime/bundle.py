"""Named arrays that a kernel receives as one pointer.

Numba passes a named tuple field by field, so every call would copy hundreds of words and every
function would compile slowly. A bundle instead keeps a table of addresses and shapes, from which
a kernel loads only the fields that it names. In Python its fields are the plain NumPy arrays.
"""

from dataclasses import astuple
from typing import Any, ClassVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

_SLOT_WORDS = 4  # an address and up to three lengths
_CACHE_LINE = 128  # bytes; processors with lines of 64 fetch them in pairs


def record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def array(dtype: Any, dimensions: int = 1) -> Any:
    """Declare a field that is a C-ordered array."""
    return types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")


def single(dtype: np.dtype) -> Any:
    """Declare a field that is one record; `new_record` makes its value."""
    return numba.from_dtype(dtype)


def nested(bundle: type["Bundle"]) -> Any:
    """Declare a field that is another bundle."""
    return bundle._numba_type_


def new_array(shape: int | tuple[int, ...], dtype: Any) -> Any:
    """Zeros on cache lines of their own: threads that write to one line slow each other down."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.ctypes.data % _CACHE_LINE)


def new_record(dtype: np.dtype) -> Any:
    return new_array(1, dtype).view(np.recarray)[0]


def record_like(dataclass: type) -> np.dtype:
    """The record that has a dataclass's fields, which must be numbers."""
    return record(**dataclass.__annotations__)


def as_record(instance: Any) -> Any:
    """A dataclass's values, as the record of `record_like`."""
    values = new_array(1, record_like(type(instance)))
    values[0] = astuple(instance)
    return values.view(np.recarray)[0]


class BundleType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        super().__init__(name)
        self.fields = fields


class Bundle:
    """Subclasses declare their fields with `array`, `single` and `nested`.

    A field may be changed in place but never replaced, as kernels hold its address.
    """

    _numba_type_: ClassVar[BundleType]

    def __init_subclass__(cls) -> None:
        fields = {name: kind for name, kind in vars(cls).items() if isinstance(kind, types.Type)}
        cls._numba_type_ = BundleType(f"routeopt.{cls.__name__}", fields)

    def __init__(self, **values: Any) -> None:
        fields = self._numba_type_.fields
        slots = np.zeros((len(fields), _SLOT_WORDS), np.int64)
        for slot, (name, kind) in zip(slots, fields.items(), strict=True):
            value = values[name]
            if numba.typeof(value) != kind:
                raise TypeError(f"{name} must be {kind}, not {numba.typeof(value)}")
            if isinstance(value, Bundle):
                slot[0] = value.address
            elif isinstance(value, np.ndarray):
                slot[: value.ndim + 1] = value.ctypes.data, *value.shape
            else:
                slot[0] = value.base.ctypes.data
        vars(self).update(values, _slots=slots)
        self.address: int = slots.ctypes.data


register_model(BundleType)(models.OpaqueModel)


@unbox(BundleType)
def _unbox(kind: BundleType, bundle: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(bundle, "address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return kind.fields.get(name)


@lower_getattr_generic(BundleType)
def _load_field(context: Any, builder: Any, kind: BundleType, bundle: Any, name: str) -> Any:
    field = kind.fields[name]
    word = ir.IntType(64)
    first = list(kind.fields).index(name) * _SLOT_WORDS

    def load(offset: int, as_type: Any) -> Any:
        slot = builder.gep(builder.bitcast(bundle, word.as_pointer()), [word(first + offset)])
        value = builder.load(builder.bitcast(slot, as_type.as_pointer()))
        # The table never changes, so LLVM may lift these loads out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not isinstance(field, types.Array):
        return load(0, context.get_value_type(field))
    view = context.make_array(field)(context, builder)
    shape = [load(axis + 1, word) for axis in range(field.ndim)]
    strides = [word(context.get_abi_sizeof(context.get_data_type(field.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    populate_array(
        view,
        data=load(0, view.data.type),
        shape=cgutils.pack_array(builder, shape),
        strides=cgutils.pack_array(builder, strides),
        itemsize=strides[-1],
        meminfo=None,
    )
    return view._getvalue()
