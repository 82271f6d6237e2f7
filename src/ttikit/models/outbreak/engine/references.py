"""Passing a named tuple by its address.

Numba passes a tuple as one argument for each number in it, and seven for each array. That is hundreds at every call
between rules. Inlining removes them all, but compiling them first is slow.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Borrowed(types.Type):  # type: ignore[misc]
    def __init__(self, whole: Any) -> None:
        self.whole = whole
        super().__init__(f"borrowed {whole.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.whole


register_model(_Borrowed)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Borrowed

    def generic_resolve(self, borrowed: _Borrowed, name: str) -> Any:
        return dict(zip(borrowed.whole.fields, borrowed.whole.types, strict=True)).get(name)


@lower_getattr_generic(_Borrowed)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, borrowed: _Borrowed, address: Any, name: str) -> Any:
    whole = builder.bitcast(address, context.get_value_type(borrowed.whole).as_pointer())
    return builder.load(cgutils.gep_inbounds(builder, whole, 0, borrowed.whole.fields.index(name)))


@intrinsic  # type: ignore[untyped-decorator]
def borrow(typing_context: Any, whole: Any) -> Any:
    """A stand-in whose fields read as the tuple's do. It lasts until the function that made it returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return _Borrowed(whole)(whole), generate
