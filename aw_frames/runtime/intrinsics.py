"""Machine operations that Numba lacks. LLVM lowers them for whatever processor runs them."""

import sys
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

LANES = 32

# An intrinsic takes the types of its arguments, and gives a signature and a code generator.
Typed = tuple[Signature, Callable[..., ir.Value | None]]


def _address(
    context: BaseContext,
    builder: ir.IRBuilder,
    array_type: types.Array,
    array: ir.Value,
    index: ir.Value,
) -> ir.Value:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _as_vector(builder: ir.IRBuilder, address: ir.Value, element: ir.Type) -> ir.Value:
    return builder.bitcast(address, ir.VectorType(element, LANES).as_pointer())


def _first_true(builder: ir.IRBuilder, flags: ir.Value) -> ir.Value:
    bits = builder.bitcast(flags, ir.IntType(flags.type.count))
    count = builder.cttz(bits, ir.Constant(ir.IntType(1), 0))
    return builder.zext(builder.trunc(count, ir.IntType(8)), ir.IntType(64))


def _prefetch(_typing: object, array: types.Type, index: types.Type) -> Typed:
    """Start loading ``array[index]`` into the cache. Any index is harmless."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> None:
        address = _address(context, builder, signature.args[0], *arguments)
        int32 = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], shape)
        read, keep_close, data = int32(0), int32(3), int32(1)
        builder.call(
            function, [builder.bitcast(address, cgutils.voidptr_t), read, keep_close, data]
        )

    return types.void(array, types.int64), generate


def _lowest_bit(_typing: object, _bits: types.Type) -> Typed:
    """Return the place of the lowest set bit, which must exist."""

    def generate(
        _context: BaseContext,
        builder: ir.IRBuilder,
        _signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.int64(types.int64), generate


def _first_equal(_typing: object, array: types.Type, index: types.Type, value: types.Type) -> Typed:
    """Count the items before ``value`` in ``array[index : index + LANES]``, which must exist."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        items = _load(context, builder, signature.args[0], *arguments[:2])
        wanted = ir.Constant(items.type, ir.Undefined)
        for lane in range(LANES):
            wanted = builder.insert_element(wanted, arguments[2], ir.IntType(32)(lane))
        return _first_true(builder, builder.icmp_unsigned("==", items, wanted))

    return types.int64(array, types.int64, array.dtype), generate


def _load(
    context: BaseContext,
    builder: ir.IRBuilder,
    array_type: types.Array,
    array: ir.Value,
    index: ir.Value,
) -> ir.Value:
    address = _address(context, builder, array_type, array, index)
    element = context.get_data_type(array_type.dtype)
    return builder.load(_as_vector(builder, address, element), align=1)


def _leading_zeros(_typing: object, _bits: types.Type) -> Typed:
    """Count the zeros above the highest set bit, or return 64."""

    def generate(
        _context: BaseContext,
        builder: ir.IRBuilder,
        _signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        return builder.ctlz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return types.int64(types.int64), generate


def _big_endian(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    return builder.bswap(bits) if sys.byteorder == "little" else bits


def _load_bits(_typing: object, array: types.Type, index: types.Type) -> Typed:
    """Read eight bytes, which must exist, as a number whose highest byte is the first."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        address = _address(context, builder, signature.args[0], *arguments)
        bits = builder.load(builder.bitcast(address, ir.IntType(64).as_pointer()), align=1)
        return _big_endian(builder, bits)

    return types.int64(array, types.int64), generate


def _load_quad(_typing: object, array: types.Type, index: types.Type) -> Typed:
    """Read four bytes, which must exist, as a number whose lowest byte is the first."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        address = _address(context, builder, signature.args[0], *arguments)
        bits = builder.load(builder.bitcast(address, ir.IntType(32).as_pointer()), align=1)
        return bits if sys.byteorder == "little" else builder.bswap(bits)

    return types.uint32(array, types.int64), generate


def _spread_pairs(_typing: object, _bits: types.Type, target: types.Type, at: types.Type) -> Typed:
    """Write the LANES pairs of bits of a number, the highest first, as a byte each."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> None:
        byte = ir.IntType(8)
        eight = builder.bitcast(_big_endian(builder, arguments[0]), ir.VectorType(byte, 8))
        sources = ir.Constant(ir.VectorType(ir.IntType(32), LANES), [n // 4 for n in range(LANES)])
        spread = builder.shuffle_vector(eight, eight, sources)
        shifted = builder.lshr(spread, ir.Constant(spread.type, [6, 4, 2, 0] * 8))
        pairs = builder.and_(shifted, ir.Constant(spread.type, [3] * LANES))
        address = _address(context, builder, signature.args[1], *arguments[1:])
        builder.store(pairs, _as_vector(builder, address, byte), align=1)

    return types.void(types.int64, target, types.int64), generate


def _copy(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
) -> ir.Value:
    items = _load(context, builder, signature.args[0], *arguments[:2])
    destination = _address(context, builder, signature.args[2], *arguments[2:4])
    builder.store(items, _as_vector(builder, destination, items.type.element), align=1)
    return items


def _copy_lanes(
    _typing: object, source: types.Type, start: types.Type, target: types.Type, at: types.Type
) -> Typed:
    """Copy LANES items between two arrays, which must have that many."""

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> None:
        _copy(context, builder, signature, arguments)

    return types.void(source, types.int64, target, types.int64), generate


def _copy_while_above(
    _typing: object,
    source: types.Type,
    start: types.Type,
    target: types.Type,
    at: types.Type,
    floor: types.Type,
) -> Typed | None:
    """Copy LANES bytes, and count the leading ones that are ASCII and above a constant."""
    if not isinstance(floor, types.IntegerLiteral):
        return None

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        arguments: Sequence[ir.Value],
    ) -> ir.Value:
        items = _copy(context, builder, signature, arguments)
        floors = ir.Constant(items.type, [floor.literal_value] * LANES)
        return _first_true(builder, builder.icmp_signed("<=", items, floors))

    return types.int64(source, types.int64, target, types.int64, floor), generate


prefetch = intrinsic(_prefetch)
lowest_bit = intrinsic(_lowest_bit)
first_equal = intrinsic(_first_equal)
leading_zeros = intrinsic(_leading_zeros)
load_bits = intrinsic(_load_bits)
load_quad = intrinsic(_load_quad)
spread_pairs = intrinsic(_spread_pairs)
copy_lanes = intrinsic(_copy_lanes)
copy_while_above = intrinsic(prefer_literal=True)(_copy_while_above)
