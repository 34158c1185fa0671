import numpy as np
import pytest

from pvp_pipeline.sources.followed.overlap import place


@pytest.mark.parametrize("kinds", [4, 18, 10**9])
def test_versions_line_up_and_separate_games_do_not(kinds):
    random = np.random.default_rng(kinds)
    draw = lambda size: random.integers(kinds, size=size).astype(np.uint64)  # noqa: E731
    for _ in range(100):
        old, other = draw(400), draw(400)
        corrected = np.where(random.random(400) < 0.05, other, old)
        assert place(old, other) is None
        assert place(np.sort(old), np.sort(other)) is None
        assert place(old, corrected) == 0
        assert place(old, np.delete(old, [3, 200])) == 0
        assert place(old, np.concatenate([old[250:], other])) == 250
