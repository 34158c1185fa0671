"""Put the built-in synthetic games into a home folder."""

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Incoming
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.sources.synthetic.games import GAMES
from pvp_pipeline.sources.synthetic.source import SYNTHETIC
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home


def add_synthetic_games(home: Home) -> list[Game]:
    games = []
    with home.scratch() as scratch:
        for title, generate in GAMES.items():
            name = f"synthetic_{title}"
            game, path = Game.named(home, name), scratch / f"{title}.parquet"
            if any(batch.source != SYNTHETIC for batch in game.batches):
                raise PvpError(f"{name} holds your own files. Run the demo with another --home.")
            generate(home.settings().seed).to_parquet(path)
            batch = Incoming(SYNTHETIC, SYNTHETIC, f"{title} (synthetic)", [path])
            games.append(ingest(game, [batch], config=GameConfig(name=name)))
    return games
