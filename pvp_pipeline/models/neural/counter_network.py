"""The paper's counter network, which the `paper` and `counted` recipes both train.

    table[j, k] = (f(code j, code k) - f(code k, code j)) / 2,  f = tanh(decoder)

Equation 8 of Lin et al. (2024), and their diagram of the neural counter table.
"""

import numpy as np
import torch
from torch import Tensor, nn

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.neural.layers import HIDDEN, WIDTH, Inputs, Mlp, to_array
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.neural.quantiser import Quantiser
from pvp_pipeline.settings import Settings

# Ends the redrawing where no start can part the compositions, as when there is only one.
_MOST_DRAWS = 20
# Enough compositions to tell whether a start parts any.
_SAMPLE = 256

# The encoder, its codebook and the M x M residuals.
TrainedTable = tuple[Network, Array, Array]


class CounterNetwork(nn.Module):
    def __init__(
        self, inputs: Inputs, size: int, m: int, settings: Settings, device: torch.device
    ) -> None:
        super().__init__()
        sample = inputs(np.arange(0, size, 1 + size // _SAMPLE))
        # A fitted rating leaves each composition's residuals summing to zero, so from a start
        # that gives them all one code no gradient ever parts them.
        for _ in range(_MOST_DRAWS):
            self.quantiser = Quantiser(inputs.width, m, settings).to(device)
            if len(self.quantiser.codes(self.quantiser.encoder(sample)).unique()) > 1:
                break
        self.decoder = Mlp(2 * WIDTH, *HIDDEN, 1).to(device)

    def residual(self, a: Tensor, b: Tensor) -> Tensor:
        """What side A gains in win value, from the two sides' code vectors."""
        both = torch.cat([torch.cat([a, b], dim=1), torch.cat([b, a], dim=1)])
        forward, backward = torch.tanh(self.decoder(both))[:, 0].chunk(2)
        return (forward - backward) / 2

    @torch.no_grad()
    def table(self, codebook: Tensor) -> Array:
        m = len(codebook)
        cells = self.residual(codebook.repeat_interleave(m, dim=0), codebook.repeat(m, 1))
        table = to_array(cells).reshape(m, m).astype(float)
        return (table - table.T) / 2

    def export(self) -> TrainedTable:
        codebook = self.quantiser.codebook
        return self.quantiser.encoder.export(), to_array(codebook), self.table(codebook)
