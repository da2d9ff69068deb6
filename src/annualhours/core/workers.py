"""Data that has a row for each worker, so that workers can be picked out, compared and pooled."""

from collections.abc import Callable, Iterator
from dataclasses import Field, dataclass, field, fields, is_dataclass, replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from annualhours.core.arrays import Floats, Ints

T = TypeVar("T")
Arguments = ParamSpec("Arguments")


def by_worker(**options: Any) -> Any:
    """Declare a field of a dataclass as an array whose first axis runs over the workers."""
    return field(metadata={"by_worker": True}, **options)


@dataclass(frozen=True, eq=False)
class WorkerRows:
    """A problem has a row for each worker, and a worker stands for `counts` identical people."""

    workers: tuple[str, ...]
    tasks: tuple[str, ...]
    counts: Ints  # n_i

    @property
    def worker_arrays(self) -> dict[str, Floats]:
        """Return all that tells workers apart, by names such as `limits.week_max`."""
        return {
            name: value
            for name, declared, value in leaves(self)
            if declared.metadata.get("by_worker") and value is not None
        }

    def with_workers(
        self, workers: tuple[str, ...], counts: Ints, arrays: dict[str, Floats]
    ) -> Self:
        """Return the problem with other workers, given their `worker_arrays`."""
        return replace(with_leaves(self, arrays), workers=workers, counts=counts)

    def take(self, rows: Ints, counts: Ints) -> Self:
        """Return the problem of the workers in these rows, with new counts."""
        arrays = {name: array[rows] for name, array in self.worker_arrays.items()}
        return self.with_workers(tuple(self.workers[row] for row in rows), counts, arrays)


Rows = TypeVar("Rows", bound=WorkerRows)


def holds_dataclasses(value: object) -> bool:
    return type(value) is tuple and bool(value) and is_dataclass(value[0])


def leaves(group: Any, prefix: str = "") -> Iterator[tuple[str, Field[Any], Any]]:
    """Yield the dotted name, declaration and value of each field of a dataclass and of those in it.

    A field that is marked `whole` is yielded as it is, and not looked into.
    """
    for declared in fields(group):
        name, value = prefix + declared.name, getattr(group, declared.name)
        if holds_dataclasses(value):
            for place, member in enumerate(value):
                yield from leaves(member, f"{name}.{place}.")
        elif is_dataclass(value) and "whole" not in declared.metadata:
            yield from leaves(value, f"{name}.")
        else:
            yield name, declared, value


def with_leaves(group: T, values: dict[str, Any], prefix: str = "") -> T:
    """Return a copy of a dataclass with new `values`, which are named as `leaves` names them."""
    changes: dict[str, Any] = {}
    for declared in fields(group):  # type: ignore[arg-type]
        name, value = prefix + declared.name, getattr(group, declared.name)
        if holds_dataclasses(value):
            members = (with_leaves(one, values, f"{name}.{n}.") for n, one in enumerate(value))
            changes[declared.name] = tuple(members)
        elif is_dataclass(value) and "whole" not in declared.metadata:
            changes[declared.name] = with_leaves(value, values, f"{name}.")
        elif name in values:
            changes[declared.name] = values[name]
    return replace(group, **changes)  # type: ignore[type-var]


def per_problem(
    derive: Callable[Concatenate[Rows, Arguments], T],
) -> Callable[Concatenate[Rows, Arguments], T]:
    """Keep a function's result with the problem that it was called on. Callers must not change it."""

    @wraps(derive)
    def cached(problem: Rows, /, *arguments: Any) -> T:
        known: dict[tuple[Any, ...], T] = vars(problem).setdefault("_derived", {})
        if (key := (derive, *arguments)) not in known:
            known[key] = derive(problem, *arguments)  # type: ignore[call-arg]
        return known[key]

    return cached  # type: ignore[return-value]
