"""The resource `aoestats`, under the name that deployments import."""

from pvp_pipeline.resources.clients import client_resource
from pvp_pipeline.sources.aoestats.client import AoestatsClient

AoestatsResource = client_resource(AoestatsClient)
