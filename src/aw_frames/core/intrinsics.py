"""Machine operations that Numba lacks. LLVM lowers them for whatever processor runs them."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _as_vector(builder: Any, address: Any, element: Any) -> Any:
    return builder.bitcast(address, ir.VectorType(element, LANES).as_pointer())


def _first_true(builder: Any, flags: Any) -> Any:
    bits = builder.bitcast(flags, ir.IntType(LANES))
    return builder.zext(builder.cttz(bits, ir.Constant(ir.IntType(1), 0)), ir.IntType(64))


def _prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start loading ``array[index]`` into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature.args[0], *arguments)
        int32 = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], shape)
        read, keep_close, data = int32(0), int32(3), int32(1)
        builder.call(
            function, [builder.bitcast(address, cgutils.voidptr_t), read, keep_close, data]
        )

    return types.void(array, types.int64), generate


def _first_equal(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Count the items before ``value`` in ``array[index : index + LANES]``, which must exist."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature.args[0], *arguments[:2])
        element = arguments[2].type
        items = builder.load(_as_vector(builder, address, element), align=1)
        wanted = ir.Constant(items.type, ir.Undefined)
        for lane in range(LANES):
            wanted = builder.insert_element(wanted, arguments[2], ir.IntType(32)(lane))
        return _first_true(builder, builder.icmp_unsigned("==", items, wanted))

    return types.int64(array, types.int64, array.dtype), generate


def _copy_while_above(
    _typing: Any, source: Any, start: Any, target: Any, at: Any, floor: Any
) -> Any:
    """Copy LANES bytes, and count the leading ones that are ASCII and above a constant."""
    if not isinstance(floor, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        int8 = ir.IntType(8)
        origin = _address(context, builder, signature.args[0], *arguments[:2])
        destination = _address(context, builder, signature.args[2], *arguments[2:4])
        items = builder.load(_as_vector(builder, origin, int8), align=1)
        builder.store(items, _as_vector(builder, destination, int8), align=1)
        floors = ir.Constant(items.type, [floor.literal_value] * LANES)
        return _first_true(builder, builder.icmp_signed("<=", items, floors))

    return types.int64(source, types.int64, target, types.int64, floor), generate


prefetch = intrinsic(_prefetch)
first_equal = intrinsic(_first_equal)
copy_while_above = intrinsic(prefer_literal=True)(_copy_while_above)
