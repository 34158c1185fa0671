"""`pvp demo`."""

from pvp_pipeline.cli.console import progress, show_findings
from pvp_pipeline.cli.opening import OpenOption, open_report
from pvp_pipeline.cli.options import HomeOption


def demo(open_: OpenOption = False, home: HomeOption = None) -> None:
    """Run the main job offline, on built-in synthetic games."""
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.synthetic.source import DEMO
        from pvp_pipeline.stages.sourcing import add_samples
        from pvp_pipeline.store.home import Home

        folder = Home.open(home)
        games = add_samples(folder, DEMO)
        Launcher(folder).update_and_publish(games)
    show_findings(games)
    if open_:
        open_report(games)
