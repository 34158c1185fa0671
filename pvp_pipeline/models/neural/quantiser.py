"""The vector-quantised category encoder, with the paper's VQ Mean Loss.

    loss = mse(code, sg(z)) + beta_n * mse(z, sg(code)) + beta_m * mse(mean of codes, sg(z))

z is the encoder's output and sg stops the gradient. Equations 10 to 12 of Lin et al. (2024), after
VQ-VAE (van den Oord et al. 2017). Teaching the encoder a clustering is our own addition.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, mse_loss

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.neural.layers import WIDTH, Inputs, Mlp, to_array, training
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

# Rules of thumb. The labels are given, so a short run at a high rate serves.
_TEACHING_STEPS = 120
_TEACHING_BATCH = 256
_TEACHING_RATE = 3e-3
# The authors start the codebook from a truncated normal. Two deviations is the customary cut.
_CODE_SD, _CODE_CUT = 0.02, 0.04


class Quantiser(nn.Module):
    def __init__(self, inputs: int, m: int, settings: Settings) -> None:
        super().__init__()
        self.encoder = Mlp(inputs, WIDTH, WIDTH, WIDTH)
        self.codebook = nn.Parameter(
            nn.init.trunc_normal_(torch.empty(m, WIDTH), std=_CODE_SD, a=-_CODE_CUT, b=_CODE_CUT)
        )
        self._beta_n, self._beta_m = settings.beta_n, settings.beta_m

    def closeness(self, latent: Tensor) -> Tensor:
        """Half the negative squared distance to each code, up to a constant per row."""
        return latent @ self.codebook.T - 0.5 * self.codebook.square().sum(dim=1)

    @torch.no_grad()
    def codes(self, latent: Tensor) -> Tensor:
        return self.closeness(latent).argmax(dim=1)

    def loss(self, latent: Tensor, codes: Tensor, shares: Tensor | None = None) -> Tensor:
        """Codebook loss and VQ Mean Loss move only the codebook; commitment only the encoder.

        `shares` weighs the rows, and sums to one. Without it they count alike.
        """

        def mse(moved: Tensor, target: Tensor) -> Tensor:
            if shares is None:
                return mse_loss(moved, target)
            return shares @ mse_loss(moved, target, reduction="none").mean(dim=1)

        quantised, fixed = self.codebook[codes], latent.detach()
        mean_loss = mse(self.codebook.mean(dim=0).expand_as(fixed), fixed)
        commitment = mse(latent, quantised.detach())
        return mse(quantised, fixed) + self._beta_n * commitment + self._beta_m * mean_loss

    def forward(self, vectors: Tensor) -> tuple[Tensor, Tensor]:
        """The nearest codes, with a straight-through gradient, and the quantisation loss."""
        latent = self.encoder(vectors)
        codes = self.codes(latent)
        return latent + (self.codebook[codes] - latent).detach(), self.loss(latent, codes)


def teach_encoder(
    compositions: Compositions, categories: Array, games: Array, settings: Settings
) -> tuple[Network, Array]:
    """Train an encoder and codebook to agree with a clustering, so they can place new teams."""
    rng = np.random.default_rng([settings.seed, Stream.ENCODER])
    weight = np.sqrt(games)
    batches = rng.choice(len(games), (_TEACHING_STEPS, _TEACHING_BATCH), p=weight / weight.sum())
    with training(settings) as device:
        inputs = Inputs(compositions.vectors, device)
        quantiser = Quantiser(inputs.width, int(categories.max()) + 1, settings).to(device)
        optimiser = torch.optim.Adam(quantiser.parameters(), lr=_TEACHING_RATE, fused=True)
        for rows in batches:
            codes = torch.as_tensor(categories[rows], dtype=torch.int64, device=device)
            latent = quantiser.encoder(inputs(rows))
            loss = cross_entropy(quantiser.closeness(latent), codes) + quantiser.loss(latent, codes)
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
    return quantiser.encoder.export(), to_array(quantiser.codebook)
