"""Compiling and loading the solver's kernels. Importing this module imports neither numba nor numpy."""

from graphopt.runtime.kernel_cache import KernelSet

KERNELS = KernelSet("graphopt.solver", warm_up="graphopt.solver.warmup:warm_up", noun="optimiser")


def load_kernels() -> None:
    """Make every kernel ready to call, compiling those that are not in the cache."""
    KERNELS.load()
