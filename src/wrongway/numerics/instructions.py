# mypy: disable-error-code="untyped-decorator"
"""The machine instructions for the `primitives`, and for lanes: one number from each of many rows.

A function of floats that has no branches compiles for lanes as it stands, and each of its
operations then works on several vector registers. Those are independent, so the processor always
has work while a result is on its way. Unlike a loop that is left to LLVM to vectorise,
such a function may hold loops of its own, and can never silently fall back to one row at a time.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, overload, register_model, type_callable

from wrongway.numerics import primitives
from wrongway.numerics.machine_code import processor
from wrongway.numerics.primitives import LANES

_WHOLE = ir.IntType(64)
_PERMUTE = "llvm.x86.avx512.vpermi2var.pd.512"


class Lanes(types.Type):  # type: ignore[misc]
    """`LANES` floats, integers or booleans."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"Lanes({element})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Lanes) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LANES))


def _element(kind: Any) -> Any:
    return kind.element if isinstance(kind, Lanes) else types.unliteral(kind)


def _like(element: Any, *kinds: Any) -> Any:
    """The type of `element`s with as many lanes as the widest of `kinds`."""
    return Lanes(element) if any(isinstance(kind, Lanes) for kind in kinds) else element


def _cast(context: Any, builder: Any, x: Any, kind: Any, wanted: Any) -> Any:
    if isinstance(kind, Lanes):
        return x if kind == wanted else builder.sitofp(x, context.get_value_type(wanted))
    x = context.cast(builder, x, kind, _element(wanted))
    if not isinstance(wanted, Lanes):
        return x
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(empty, x, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), LANES)(None))


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *arguments: Any) -> Any:
        kind = arguments[0].type
        signature = ir.FunctionType(kind, [kind] * len(arguments))
        full_name = f"llvm.{name}.v{LANES}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, full_name), arguments
        )

    return emit


def _define(
    function: Any, count: int, on_floats: Any, on_whole: Any = None, result: Any = None
) -> None:
    """Extend one of Python's operations to lanes. Scalar arguments are repeated in every lane."""

    def common(*kinds: Any) -> Any:
        elements = {_element(kind) for kind in kinds}
        if on_whole is None or any(isinstance(element, types.Float) for element in elements):
            return types.float64
        return types.boolean if elements == {types.boolean} else types.int64

    def typed(*kinds: Any) -> Any:
        if any(isinstance(kind, Lanes) for kind in kinds):
            return Lanes(result or common(*kinds))
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wanted = Lanes(common(*signature.args))
        pairs = zip(arguments, signature.args, strict=True)
        emit = on_floats if wanted.element == types.float64 else on_whole
        return emit(builder, *(_cast(context, builder, x, kind, wanted) for x, kind in pairs))

    if count == 1:
        type_callable(function)(lambda _: lambda a: typed(a))
        lower_builtin(function, Lanes)(lower)
        return
    type_callable(function)(lambda _: lambda a, b: typed(a, b))
    for kinds in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *kinds)(lower)


def _instruction(name: str, *first: str, **options: Any) -> Callable[..., Any]:
    return lambda builder, *arguments: getattr(builder, name)(*first, *arguments, **options)


_add, _multiply = _instruction("fadd", flags=["contract"]), _instruction("fmul", flags=["contract"])
_define(operator.add, 2, _add, _instruction("add"))
_define(operator.sub, 2, _instruction("fsub", flags=["contract"]), _instruction("sub"))
_define(operator.mul, 2, _multiply)
_define(operator.truediv, 2, _instruction("fdiv"))
_define(np.true_divide, 2, _instruction("fdiv"))
_define(operator.neg, 1, _instruction("fneg"))
_define(operator.lshift, 2, None, _instruction("shl"))
_define(operator.rshift, 2, None, _instruction("ashr"))
_define(operator.and_, 2, None, _instruction("and_"))
_define(operator.or_, 2, None, _instruction("or_"))
_define(abs, 1, _intrinsic("fabs"))
_define(np.sqrt, 1, _intrinsic("sqrt"))
_define(math.copysign, 2, _intrinsic("copysign"))
for _name, _symbol in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
    _define(
        getattr(operator, _name), 2, _instruction("fcmp_ordered", _symbol), result=types.boolean
    )


@type_callable(primitives.where)
def _type_where(_: Any) -> Any:
    return lambda condition, if_true, if_false: _like(types.float64, condition, if_true, if_false)


@lower_builtin(primitives.where, types.Any, types.Any, types.Any)
def _lower_where(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choices = zip(arguments[1:], signature.args[1:], strict=True)
    wanted = signature.return_type
    return builder.select(arguments[0], *(_cast(context, builder, *x, wanted) for x in choices))


@type_callable(primitives.polynomial)
def _type_polynomial(_: Any) -> Any:
    return lambda x, coefficients: x


@lower_builtin(primitives.polynomial, types.Any, types.UniTuple)
def _lower_polynomial(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    def horner(x: Any, terms: list[Any]) -> Any:
        total = terms[-1]
        for term in reversed(terms[:-1]):
            total = _add(builder, _multiply(builder, total, x), term)
        return total

    x = arguments[0]
    coefficients = [
        _cast(context, builder, coefficient, types.float64, signature.return_type)
        for coefficient in cgutils.unpack_tuple(builder, arguments[1])
    ]
    if len(coefficients) < 8:
        return horner(x, coefficients)
    # The even and the odd terms side by side cost one more product, and halve the latency.
    square = builder.fmul(x, x)
    return horner(x, [horner(square, coefficients[::2]), horner(square, coefficients[1::2])])


@type_callable(primitives.look_up)
def _type_look_up(_: Any) -> Any:
    return lambda table, index: _like(types.float64, index)


@lower_builtin(primitives.look_up, types.Array, types.Any)
def _lower_look_up(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = arguments[1]

    def entry(place: Any) -> Any:
        return builder.load(builder.gep(table, [builder.and_(place, _WHOLE(15))]))

    def run(pair: Any, start: int, stop: int) -> Any:
        places = ir.VectorType(ir.IntType(32), stop - start)(list(range(start, stop)))
        return builder.shuffle_vector(*pair, places)

    if not isinstance(signature.return_type, Lanes):
        return entry(index)
    # Numba generates code too, for a processor that its own settings can change.
    if all("+avx512f" in x for x in (processor()[1], context.codegen().magic_tuple()[2])):
        entries = builder.load(_lanes_pointer(builder, table, _WHOLE(0)), align=8)
        low, high, *places = (run((x, x), i, i + 8) for x in (entries, index) for i in (0, 8))
        kind = ir.FunctionType(low.type, [low.type, places[0].type, low.type])
        permute = cgutils.get_or_insert_function(builder.module, kind, _PERMUTE)
        return run([builder.call(permute, [low, half, high]) for half in places], 0, LANES)
    found = context.get_value_type(signature.return_type)(ir.Undefined)
    for lane in map(_WHOLE, range(LANES)):
        found = builder.insert_element(found, entry(builder.extract_element(index, lane)), lane)
    return found


def _reinterpret(primitive: Callable[..., Any], result: Any, operation: str) -> None:
    type_callable(primitive)(lambda _: lambda x: _like(result, x))

    @lower_builtin(primitive, types.Any)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, operation)(
            arguments[0], context.get_value_type(signature.return_type)
        )


_reinterpret(primitives.bits, types.int64, "bitcast")
_reinterpret(primitives.from_bits, types.float64, "bitcast")
_reinterpret(primitives.floats_at, types.CPointer(types.float64), "inttoptr")
_reinterpret(primitives.integers_at, types.CPointer(types.int64), "inttoptr")


@type_callable(primitives.stack_floats)
def _type_stack_floats(_: Any) -> Any:
    return lambda count: types.CPointer(types.float64)


@lower_builtin(primitives.stack_floats, types.Integer)
def _lower_stack_floats(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    pointer = builder.alloca(ir.DoubleType(), size=arguments[0])
    pointer.align = 64
    return pointer


def _lanes_pointer(builder: Any, floats: Any, index: Any) -> Any:
    vector = ir.VectorType(ir.DoubleType(), LANES)
    return builder.bitcast(builder.gep(floats, [index]), vector.as_pointer())


@type_callable(primitives.read_lanes)
def _type_read_lanes(_: Any) -> Any:
    return lambda floats, index: Lanes(types.float64)


@lower_builtin(primitives.read_lanes, types.CPointer, types.Integer)
def _lower_read_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_lanes_pointer(builder, *arguments), align=8)


@type_callable(primitives.write_lanes)
def _type_write_lanes(_: Any) -> Any:
    return lambda floats, index, x: types.none


@lower_builtin(primitives.write_lanes, types.CPointer, types.Integer, types.Any)
def _lower_write_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    x = _cast(context, builder, arguments[2], signature.args[2], Lanes(types.float64))
    builder.store(x, _lanes_pointer(builder, *arguments[:2]), align=8)
    return context.get_dummy_value()


@overload(
    primitives.each, jit_options={"forceinline": True, "no_cfunc_wrapper": True}, strict=False
)
def _each(function: Any, items: Any, shared: Any) -> Any:
    calls = "".join(f"function(items[{i}], shared), " for i in range(len(items)))
    return eval(f"lambda function, items, shared: ({calls})")
