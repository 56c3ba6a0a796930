"""Short vectors of numbers for kernels, for loops that the compiler cannot turn into SIMD by itself.

A vector takes `+ - * /`, `> >= !=` and `vector[k]`. A plain number beside it stands for a vector of that number,
in the vector's own type. All is portable LLVM, which splits a vector that is wider than the processor's registers.

An index counts through all the axes of a contiguous array. Numba's bounds checks cover it, when they are on.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Vector = Any
"""For annotations: vectors exist only within kernels."""

_instruction: Callable[[Any], Any] = intrinsic(prefer_literal=True)  # callers leave out the first parameter
_LANE, _WORD = ir.IntType(32), ir.IntType(64)


class _Vector(types.Type):
    def __init__(self, item: Any, count: int) -> None:
        self.item, self.count = item, count
        super().__init__(f"Vector({item}, {count})")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.item).get_value_type(), kind.count))


def _shuffled(builder: Any, a: Any, b: Any, picks: list[int]) -> Any:
    """The lanes of `b` are numbered after those of `a`."""
    return builder.shuffle_vector(a, b, ir.VectorType(_LANE, len(picks))(picks))


def _vector_among(*kinds: Any) -> _Vector | None:
    """The type to which all can be brought, if there is one."""
    vectors = {kind for kind in kinds if not isinstance(kind, types.Number)}
    return vectors.pop() if len(vectors) == 1 and all(isinstance(kind, _Vector) for kind in vectors) else None


def _spread(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """The values, with each plain number made a vector like the others."""
    wanted, vectors = _vector_among(*kinds), []
    assert wanted
    for kind, value in zip(kinds, values, strict=True):
        if kind == wanted:
            vectors.append(value)
            continue
        empty = context.get_value_type(wanted)(None)
        one = builder.insert_element(empty, context.cast(builder, value, kind, wanted.item), _LANE(0))
        vectors.append(_shuffled(builder, one, one, [0] * wanted.count))
    return vectors


def _define(operation: Any, build: Callable[..., Any], compares: bool = False) -> None:
    """Let a Python operator act lane by lane. `build` takes the builder, whether they are floats, and two vectors."""

    def result(left: Any, right: Any) -> _Vector | None:
        kind = _vector_among(left, right)
        return _Vector(types.boolean, kind.count) if kind and compares else kind

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = _spread(context, builder, signature.args, arguments)
        return build(builder, not isinstance(left.type.element, ir.IntType), left, right)

    type_callable(operation)(lambda _: result)
    for kinds in (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector):
        lower_builtin(operation, *kinds)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, floats, a, b: getattr(builder, f"f{name}" if floats else name)(a, b)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, floats, a, b: (builder.fcmp_ordered if floats else builder.icmp_signed)(sign, a, b)


def _choice(sign: str) -> Callable[..., Any]:
    return lambda builder, floats, a, b: builder.select(_comparison(sign)(builder, floats, a, b), a, b)


def minimum(a: Vector, b: Vector) -> Vector:
    """Lane by lane; `b` where either is NaN."""
    raise NotImplementedError("only within kernels")


def maximum(a: Vector, b: Vector) -> Vector:
    """Lane by lane; `b` where either is NaN."""
    raise NotImplementedError("only within kernels")


for _name, _python in {"add": "add", "sub": "sub", "mul": "mul", "div": "truediv"}.items():
    _define(getattr(operator, _python), _arithmetic(_name))
    _define(getattr(operator, f"i{_python}"), _arithmetic(_name))
for _sign, _operation in {">": operator.gt, ">=": operator.ge, "!=": operator.ne}.items():
    _define(_operation, _comparison(_sign), compares=True)
_define(minimum, _choice("<"))
_define(maximum, _choice(">"))


@type_callable(operator.getitem)
def _type_lane(_: Any) -> Any:
    return lambda vector, lane: vector.item if isinstance(vector, _Vector) else None


@lower_builtin(operator.getitem, _Vector, types.Integer)
def _lane(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return builder.extract_element(*arguments)


def _of_floats(name: str) -> Any:
    """One of LLVM's functions of a float, lane by lane."""

    def typed(_: Any, vector: Any) -> Any:
        def build(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
            kind, full_name = arguments[0].type, f"llvm.{name}.v{vector.count}f{vector.item.bitwidth}"
            function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind]), full_name)
            return builder.call(function, arguments)

        return vector(vector), build

    return _instruction(typed)


absolute, floor, sqrt = map(_of_floats, ["fabs", "floor", "sqrt"])


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any, count: int) -> Any:
    """Of `count` items of an array, as a vector."""
    assert kind.layout == "C"
    items = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        for item in at, builder.add(at, _WORD(count - 1)):
            cgutils.do_boundscheck(context, builder, item, items.nitems)
    vector = context.get_value_type(_Vector(kind.dtype, count))
    return builder.bitcast(builder.gep(items.data, [at]), vector.as_pointer())


@_instruction
def load(_: Any, array: Any, at: Any, count: Any) -> Any:
    """The `count` items from `at` on. `count` is a constant."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        items, at, _ = arguments
        return builder.load(_address(context, builder, array, items, at, count.literal_value), align=1)

    if not isinstance(count, types.IntegerLiteral):
        return None
    return _Vector(array.dtype, count.literal_value)(array, types.int64, count), build


@_instruction
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        items, at, value = arguments
        builder.store(value, _address(context, builder, array, items, at, vector.count), align=1)
        return context.get_dummy_value()

    return (types.none(array, types.int64, vector), build) if vector.item == array.dtype else None


@_instruction
def columns(_: Any, table: Any, rows: Any, at: Any) -> Any:
    """A table of eight columns at the eight rows named in `rows` from `at` on: a vector for each column."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = []
        for k in range(8):
            address = _address(context, builder, rows, arguments[1], builder.add(arguments[2], _WORD(k)), 1)
            row = builder.extract_element(builder.load(address, align=1), _LANE(0))
            start = builder.mul(context.cast(builder, row, rows.dtype, types.int64), _WORD(8))
            vectors.append(builder.load(_address(context, builder, table, arguments[0], start, 8), align=1))
        for bit in 4, 2, 1:  # transpose, by swapping ever smaller blocks across the diagonal
            for k in (k for k in range(8) if not k & bit):
                pair = vectors[k], vectors[k + bit]
                vectors[k] = _shuffled(builder, *pair, [8 + n - bit if n & bit else n for n in range(8)])
                vectors[k + bit] = _shuffled(builder, *pair, [8 + n if n & bit else n + bit for n in range(8)])
        return context.make_tuple(builder, signature.return_type, vectors)

    return types.UniTuple(_Vector(table.dtype, 8), 8)(table, rows, types.int64), build


@_instruction
def packed(_: Any, numbers: Any) -> Any:
    """A tuple of numbers of one type, as a vector."""
    kind = _Vector(numbers.dtype, numbers.count)

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = context.get_value_type(kind)(None)
        for lane, number in enumerate(cgutils.unpack_tuple(builder, arguments[0])):
            vector = builder.insert_element(vector, number, _LANE(lane))
        return vector

    return kind(numbers), build


@_instruction
def cast(_: Any, vector: Any, item: Any) -> Any:
    """Between floats of two sizes, or between floats and signed integers. `item` is a type, such as `np.int32`."""
    kind = _Vector(item.instance_type, vector.count)
    if isinstance(vector.item, types.Integer):
        name = "sitofp"
    elif isinstance(kind.item, types.Integer):
        name = "fptosi"
    else:
        name = "fpext" if kind.item.bitwidth > vector.item.bitwidth else "fptrunc"

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return getattr(builder, name)(arguments[0], context.get_value_type(kind))

    return kind(vector, item), build


@_instruction
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(arguments[0], *_spread(context, builder, signature.args[1:], arguments[1:]))

    kind = _vector_among(chosen, otherwise)
    return kind and (kind(condition, chosen, otherwise), build)


@_instruction
def bits(_: Any, condition: Any) -> Any:
    """A bit for each lane, set where the condition holds. The first lane's is the lowest."""

    def build(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(condition.count)), _WORD)

    return types.uint64(condition), build


@_instruction
def running_sum(_: Any, vector: Any) -> Any:
    """Of floats: each lane with all those before it."""

    def build(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        sums, count, step = arguments[0], vector.count, 1
        while step < count:
            earlier = _shuffled(builder, sums.type(None), sums, list(range(count - step, 2 * count - step)))
            sums, step = builder.fadd(sums, earlier), 2 * step
        return sums

    return vector(vector), build
