"""Each source's client as a Dagster resource."""

from functools import cache

import dagster as dg

from pvp_pipeline.sources.http import HttpClient
from pvp_pipeline.sources.registry import SOURCES

_CLIENTS = {s.feed.resource: s.feed.client for s in SOURCES.values() if s.feed}
CLIENT_KEYS = frozenset(_CLIENTS)


@cache
def client_resource(client: type[HttpClient]) -> type[HttpClient]:
    """The client's fields become the resource's configuration."""
    name = client.__name__.replace("Client", "Resource")
    members = {"__doc__": client.__doc__, "__module__": __name__}
    return type(name, (dg.ConfigurableResource, client), members)


def client_resources() -> dict[str, HttpClient]:
    return {key: client_resource(client)() for key, client in _CLIENTS.items()}


def clients_of(context: dg.AssetExecutionContext) -> dict[str, HttpClient]:
    return {key: getattr(context.resources, key) for key in _CLIENTS}
