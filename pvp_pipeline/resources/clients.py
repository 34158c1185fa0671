"""Each source's client as a Dagster resource."""

from functools import cache

import dagster as dg

from pvp_pipeline.sources.http import HttpClient
from pvp_pipeline.sources.registry import SOURCES


@cache
def client_resource(client: type[HttpClient]) -> type[HttpClient]:
    """The client's fields become the resource's configuration."""
    name = client.__name__.replace("Client", "Resource")
    members = {"__doc__": client.__doc__, "__module__": __name__}
    return type(name, (dg.ConfigurableResource, client), members)


def client_resources() -> dict[str, HttpClient]:
    feeds = [source.feed for source in SOURCES.values() if source.feed]
    return {feed.resource: client_resource(feed.client)() for feed in feeds}
