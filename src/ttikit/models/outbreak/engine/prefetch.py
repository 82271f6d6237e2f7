"""Asking for a record before it is needed. A large outbreak's cases do not fit in the processor's own caches."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_CACHE_LINE = 64
_READ, _KEEP_CLOSE, _DATA = 0, 3, 1


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, records: Any, index: Any) -> Any:
    """Only a hint: nothing is read, so the index may be past the end."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, address = ir.IntType(32), ir.IntType(8).as_pointer()
        hint = builder.module.declare_intrinsic(
            "llvm.prefetch", [address], ir.FunctionType(ir.VoidType(), [address, word, word, word])
        )
        first, size = context.make_array(records)(context, builder, arguments[0]).data, records.dtype.size
        start = builder.bitcast(builder.gep(first, [arguments[1]]), address)
        for offset in (*range(0, size, _CACHE_LINE), size - 1):
            builder.call(hint, [builder.gep(start, [word(offset)]), word(_READ), word(_KEEP_CLOSE), word(_DATA)])
        return context.get_dummy_value()

    return types.none(records, types.int64), generate
