"""Instructions that Numba does not offer. All are portable LLVM."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_instruction: Callable[[Any], Any] = intrinsic  # callers leave out the first parameter
_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_BYTES = ir.VectorType(_BYTE, 64)


def _load(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any, size: int) -> Any:
    """`size` bytes of the first argument, from the second on. Numba's bounds checks cover them, when they are on."""
    text, at = context.make_array(signature.args[0])(context, builder, arguments[0]), arguments[1]
    if context.enable_boundscheck:
        for byte in at, builder.add(at, _WORD(size - 1)):
            cgutils.do_boundscheck(context, builder, byte, text.nitems)
    return builder.load(builder.bitcast(builder.gep(text.data, [at]), kind.as_pointer()), align=1)


@_instruction
def word_at(_: Any, text: Any, at: Any) -> Any:
    """The eight bytes from `at`, the first one lowest. All of them must lie within `text`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _load(context, builder, signature, arguments, _WORD, 8)

    return types.uint64(text, types.int64), build


@_instruction
def matches(_: Any, text: Any, at: Any, byte: Any) -> Any:
    """A bit for each of the 64 bytes from `at`, set where it equals `byte`. All of them must lie within `text`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = builder.insert_element(_BYTES(None), arguments[2], _WORD(0))
        many = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), 64)(None))
        found = _load(context, builder, signature, arguments, _BYTES, 64)
        return builder.bitcast(builder.icmp_unsigned("==", found, many), _WORD)

    return types.uint64(text, types.int64, types.uint8), build


@_instruction
def prefetch(_: Any, array: Any, at: Any) -> Any:
    """Ask for an item to be brought into the cache. `at` counts through all the axes of a contiguous array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        items = context.make_array(signature.args[0])(context, builder, arguments[0])
        address, number = builder.bitcast(builder.gep(items.data, [arguments[1]]), _BYTE.as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, number(0), number(3), number(1)])  # to read, to keep, as data
        return context.get_dummy_value()

    return types.none(array, types.int64), build


@_instruction
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of the lowest bit that is set, or 64."""
    return types.int64(types.uint64), lambda _, builder, __, words: builder.cttz(words[0], ir.IntType(1)(0))


@_instruction
def bit_count(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, words: builder.ctpop(words[0])


@_instruction
def either(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """`if_true if condition else if_false` for whole numbers, without a branch that the processor would guess wrong."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.boolean, types.int64, types.int64), build
