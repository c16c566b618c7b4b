"""Compiling and loading the kernels of ``epidemic.worlds``. This module imports neither numba nor numpy."""

from graphopt.runtime.kernel_cache import KernelSet

KERNELS = KernelSet(
    "graphopt.epidemic.worlds", warm_up="graphopt.epidemic.engine.warmup:warm_up", noun="simulator"
)
