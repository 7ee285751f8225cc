"""From the Python function of one thread to the statements of a CUDA C kernel.

Every call is written out in place, and every tuple becomes separate numbers. A branch on a constant is decided here.
So a kernel that is given one law, or is not asked for the tangent, holds no code for the rest.
"""

import ast
import builtins
import inspect
import math
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial, reduce
from pathlib import Path
from typing import Any

import numpy as np

from fdshell.cpu.loops import few
from fdshell.cuda import expressions as c
from fdshell.cuda.expressions import BOOL, FLOAT, INT, Code, View, binary, code, converted, each_leaf
from fdshell.cuda.failures import GpuError

_MOST_UNROLLED = 16  # turns of a loop. Loops over the derivatives at a point have fewer, and iterations have more.


def translate(function: Callable[..., None], arguments: tuple[Any, ...]) -> list[str]:
    """The declarations and statements of one call."""
    types: dict[str, str] = {}
    while True:  # A variable that starts as an integer may be given a float later. Then start again.
        before, body = dict(types), _Body(types)
        body.call(function, *arguments)
        if types == before:
            return body.declarations + body.lines


class _Body:
    """The text so far. `types` holds the variables that have had to be widened."""

    def __init__(self, types: dict[str, str]) -> None:
        self.types, self.labels = types, 0
        self.declarations: list[str] = []
        self.lines: list[str] = []

    def variable(self, like: Any) -> Any:
        if not isinstance(like, Code | int | float):
            return like
        name = f"v{len(self.declarations)}"
        variable = Code(name, self.types.get(name, code(like).type))
        self.declarations.append(f"{variable.type} {name};")
        return variable

    def assign(self, variable: Any, value: Any) -> Any:
        if isinstance(variable, Code):
            if c.widest(code(value).type, variable.type) != variable.type:
                self.types[variable.text] = code(value).type
            self.lines.append(f"{variable.text} = {code(value).text};")
        elif variable is not value:
            raise TypeError("only numbers and arrays can depend on a branch")
        return variable

    def stored(self, value: Any) -> Any:
        """A copy in new variables."""
        return each_leaf(lambda leaf: self.assign(self.variable(leaf), leaf), value)

    def held(self, value: Any) -> Any:
        """The value as it is now, whatever is assigned later. Constants stay constants."""
        return each_leaf(lambda leaf: self.stored(leaf) if isinstance(leaf, Code) else leaf, value)

    def zeros(self, shape: Any) -> View:
        """An array of one thread. It lies in registers if every loop over it is unrolled."""
        name, shape = f"v{len(self.declarations)}", shape if isinstance(shape, tuple) else (shape,)
        self.declarations.append(f"double {name}[{math.prod(shape)}];")
        self.lines += [f"{name}[{entry}] = 0.0;" for entry in range(math.prod(shape))]
        return c.contiguous(Code(name, "double*"), shape)

    def call(self, function: Any, *values: Any, **named: Any) -> Any:
        if function in c.MATH:
            return c.call_math(function, *values)
        if function in (min, max):
            return reduce(partial(binary, function), values if values[1:] else values[0])
        if function in (bool, int, float):
            return converted(values[0], {bool: BOOL, int: INT, float: FLOAT}[function])
        if function is abs:
            return c.unary(abs, *values)
        if function is len:
            return values[0].shape[0] if isinstance(values[0], View) else len(values[0])
        if function is np.zeros:
            return self.zeros(*values)
        if hasattr(function, "_fields"):
            return function(*values, **named)
        if not inspect.isfunction(function):
            raise TypeError(f"{getattr(function, '__name__', function)} has no form in CUDA C")
        given = inspect.signature(function).bind(*values, **named)
        given.apply_defaults()
        return _Call(self, function).run(given.arguments)


@cache
def _parsed(function: Callable[..., Any]) -> tuple[list[ast.stmt], Counter[str], list[str], int]:
    """The statements, how often each name is assigned, the source's lines, and the number of the first."""
    lines, first = inspect.getsourcelines(function)
    tree: Any = ast.parse(textwrap.dedent("".join(lines))).body[0]
    names = [node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
    return tree.body, Counter([*names, *inspect.signature(function).parameters]), lines, first


class _Call:
    """One call of a Python function, written out in place."""

    def __init__(self, body: _Body, function: Any) -> None:
        self.body, self.function, self.write = body, function, body.lines.append
        self.statements, self.assignments, self.source, self.first_line = _parsed(function)
        self.names: dict[str, Any] = {}
        self.depth = 0  # of the loops and branches that are decided only on the device
        self.result: Any = None
        self.exit = ""  # the label, once a `return` has needed one

    def run(self, arguments: dict[str, Any]) -> Any:
        for name, value in arguments.items():
            self.store(ast.Name(name), value)
        self.block(self.statements)
        if self.exit:
            self.write(f"{self.exit}:;")
        return self.result

    def block(self, statements: list[ast.stmt]) -> bool:
        """Whether it always returns, so that what follows is left out."""
        for node in statements:
            try:
                if self.statement(node):
                    return True
            except GpuError:
                raise
            except (TypeError, ValueError, AttributeError, LookupError, ArithmeticError, RecursionError) as error:
                place = f"{Path(inspect.getfile(self.function)).name}, line {self.first_line + node.lineno - 1}"
                line = self.source[node.lineno - 1].strip()
                raise GpuError(f"{place} cannot be translated for a GPU ({error}): {line}", lasting=False) from error
        return False

    @contextmanager
    def nested(self, opening: str) -> Iterator[None]:
        self.write(opening + " {")
        self.depth += 1
        yield
        self.depth -= 1
        self.write("}")

    def statement(self, node: ast.stmt) -> bool:
        match node:
            case ast.Assign(targets, value):
                held = self.body.held(self.value(value))
                for target in targets:
                    self.store(target, held)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self.store(target, self.body.held(self.value(value)))
            case ast.AugAssign(target, operation, value):
                self.store(target, self.body.held(binary(type(operation), self.value(target), self.value(value))))
            case ast.Expr(value):
                self.value(value)
            case ast.If(test, then, otherwise):
                if not isinstance(condition := self.value(test), Code):
                    return self.block(then if condition else otherwise)
                with self.nested(f"if ({condition.text})"):
                    self.block(then)
                with self.nested("else"):
                    self.block(otherwise)
            case ast.While(test, statements, []):
                with self.nested("for (;;)"):
                    self.write(f"if (!{code(self.value(test)).text}) break;")
                    self.block(statements)
            case ast.For(orelse=[]):
                self.loop(node)
            case ast.Break() | ast.Continue():
                self.write(f"{type(node).__name__.lower()};")
            case ast.Return(returned):
                self.leave(returned and self.value(returned))
                return True
            case _:
                raise TypeError("this kind of statement is not supported")
        return False

    def loop(self, node: ast.For) -> None:
        """Over a range, a tuple or an array."""
        if isinstance(node.iter, ast.Call) and self.value(node.iter.func) in (range, few):
            items, bounds = None, self.body.held(self.values(node.iter.args))
        else:
            items = self.body.held(self.value(node.iter))
            bounds = (self.body.call(len, items),)
        start, stop, step = (0, *bounds, 1) if len(bounds) == 1 else (*bounds, 1)[:3]
        counter = self.body.variable(0)
        if all(isinstance(bound, int) for bound in bounds) and len(range(*bounds)) <= _MOST_UNROLLED:
            self.write("#pragma unroll")
        i, first, end, by = (code(each).text for each in (counter, start, stop, step))
        with self.nested(f"for ({i} = {first}; {by} > 0 ? {i} < {end} : {i} > {end}; {i} += {by})"):
            self.store(node.target, counter if items is None else self.item(items, counter))
            self.block(node.body)

    def leave(self, value: Any) -> None:
        if not self.depth and not self.exit:
            self.result = value
            return
        if not self.exit:
            self.body.labels += 1
            self.exit, self.result = f"exit{self.body.labels}", each_leaf(self.body.variable, value)
        each_leaf(self.body.assign, self.result, value)
        self.write(f"goto {self.exit};")

    def store(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name("_"):
                pass
            case ast.Name(name) if self.assignments[name] == 1:
                self.names[name] = self.body.held(value)
            case ast.Name(name) if self.depth and name in self.names:
                each_leaf(self.body.assign, self.names[name], value)
            case ast.Name(name):
                self.names[name] = self.body.stored(value)
            case ast.Tuple(targets) if not isinstance(value, View):
                for each, item in zip(targets, value, strict=True):
                    self.store(each, item)
            case ast.Subscript(array, index) if not (entry := c.indexed(self.value(array), self.value(index))).shape:
                self.write(f"*{entry.pointer.text} = {code(value).text};")
            case _:
                raise TypeError("only names and single entries of arrays can be assigned")

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self.look_up(name)
            case ast.Attribute(owner, name):
                return getattr(self.value(owner), name)
            case ast.Tuple(items):
                return self.values(items)
            case ast.Slice(start, stop, step):
                return slice(*(bound and self.value(bound) for bound in (start, stop, step)))
            case ast.Subscript(items, index):
                return self.item(self.value(items), self.value(index))
            case ast.UnaryOp(operation, operand):
                return c.unary(type(operation), self.value(operand))
            case ast.BinOp(left, operation, right) | ast.Compare(left, [operation], [right]):
                return binary(type(operation), self.value(left), self.value(right))
            case ast.Compare(left, operations, others):
                values = self.values([left, *others])
                return reduce(partial(binary, ast.BitAnd), map(binary, map(type, operations), values, values[1:]))
            case ast.BoolOp(operation, [first, *others]):
                left = self.body.held(self.value(first))
                options = partial(self.value, ast.BoolOp(operation, others) if others[1:] else others[0]), lambda: left
                return self.either(left, *(options if isinstance(operation, ast.And) else options[::-1]))
            case ast.IfExp(test, then, otherwise):
                return self.either(self.value(test), partial(self.value, then), partial(self.value, otherwise))
            case ast.Call(function, arguments, keywords):
                named = {str(keyword.arg): self.value(keyword.value) for keyword in keywords}
                return self.body.call(self.value(function), *self.values(arguments), **named)
        raise TypeError(f"an expression of the kind {type(node).__name__} is not supported")

    def values(self, nodes: list[ast.expr]) -> tuple[Any, ...]:
        groups = (self.value(node.value) if isinstance(node, ast.Starred) else [self.value(node)] for node in nodes)
        return tuple(value for group in groups for value in group)

    def look_up(self, name: str) -> Any:
        cells = dict(zip(self.function.__code__.co_freevars, self.function.__closure__ or (), strict=True))
        if name in cells:
            return cells[name].cell_contents
        for scope in (self.names,) if name in self.assignments else (self.function.__globals__, vars(builtins)):
            if name in scope:
                return scope[name]
        raise ValueError(f"{name} has no value yet")

    def item(self, items: Any, index: Any) -> Any:
        if not isinstance(items, View):
            return c.chosen(items, index)
        if (view := c.indexed(items, index)).shape:
            return view
        entry = view.pointer.type.removesuffix("*")
        return self.body.stored(Code(f"*{view.pointer.text}", entry if entry in c.TYPES else INT))

    def either(self, condition: Any, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
        """Only the side that is chosen runs, since the other may read outside an array."""
        if not isinstance(condition, Code):
            return then() if condition else otherwise()
        with self.nested(f"if ({condition.text})"):
            result = self.body.stored(then())
        with self.nested("else"):
            return each_leaf(self.body.assign, result, otherwise())
