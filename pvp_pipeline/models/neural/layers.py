"""Seeded torch building blocks shared by every network."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import torch
from rich import get_console
from rich.console import Console
from rich.progress import track
from scipy import sparse
from torch import Tensor, nn

from pvp_pipeline.errors import PvpError
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.neural.network import LEAK, Network
from pvp_pipeline.settings import Settings

# As in the models that the paper's authors released.
WIDTH = 128
HIDDEN = (WIDTH,) * 4
# Caps memory at 80 MB of float32.
_MOST_DENSE_VALUES = 20_000_000


@contextmanager
def training(settings: Settings) -> Iterator[torch.device]:
    """Seed torch and hold it to one thread, leaving the caller's torch state as it was.

    These networks are too small to gain from threads, and lose badly when runs share cores.
    """
    try:
        device = torch.device(settings.device)
        torch.zeros(1, device=device).item()
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).splitlines()[0]
        raise PvpError(f"torch cannot use the device {settings.device!r}: {cause}") from None
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    # As gradients fade they become denormal numbers, which slow a step several times over.
    # torch has no getter for the setting, so see whether a denormal product comes out as zero.
    was_flushing = not (torch.tensor(1e-30) * 1e-10).item()
    torch.set_flush_denormal(True)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(settings.seed)
            yield device
    finally:
        torch.set_num_threads(threads)
        torch.set_flush_denormal(was_flushing)


def descend(
    rates: Sequence[tuple[Iterable[Tensor], float]], loss: Callable[[int], Tensor], steps: int
) -> Iterator[int]:
    """Adam, with each group of weights' rate falling to zero. Yields each step once it is taken."""
    optimiser = torch.optim.Adam([{"params": weights} for weights, _ in rates], fused=True)
    # The command line's own bar is on the shared console, and a console shows one display.
    console = get_console() if get_console().stderr else Console(stderr=True)
    quiet = not console.is_terminal
    for step in track(range(steps), "Training", console=console, transient=True, disable=quiet):
        for group, (_, rate) in zip(optimiser.param_groups, rates, strict=True):
            group["lr"] = rate * (1 - step / steps)
        optimiser.zero_grad()
        loss(step).backward()
        optimiser.step()
        yield step


class Mlp(nn.Module):
    """Linear layers of the given sizes, with Xavier-uniform weights and zero biases."""

    def __init__(self, *sizes: int) -> None:
        super().__init__()
        self.weights = nn.ParameterList(
            nn.init.xavier_uniform_(torch.empty(shape)) for shape in pairwise(sizes)
        )
        self.biases = nn.ParameterList(torch.zeros(size) for size in sizes[1:])

    def forward(self, values: Tensor) -> Tensor:
        for depth, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            if depth:
                values = nn.functional.leaky_relu(values, LEAK)
            values = torch.addmm(bias, values, weight)
        return values

    def export(self) -> Network:
        return Network(tuple(map(to_array, self.weights)), tuple(map(to_array, self.biases)))


class Inputs:
    """Composition vectors, made dense a batch at a time where all of them would not fit."""

    def __init__(self, vectors: sparse.csr_array, device: torch.device) -> None:
        self.width = vectors.shape[1]
        self._device = device
        small = vectors.shape[0] * self.width <= _MOST_DENSE_VALUES
        self._vectors = vectors.toarray() if small else vectors

    def __call__(self, *rows: Array) -> Tensor:
        batch = self._vectors[np.concatenate(rows)]
        return to_tensor(batch.toarray() if sparse.issparse(batch) else batch, self._device)


def to_tensor(values: Array, device: torch.device) -> Tensor:
    return torch.as_tensor(values, dtype=torch.float32, device=device)


def to_array(values: Tensor) -> Array:
    return values.detach().cpu().numpy().copy()
