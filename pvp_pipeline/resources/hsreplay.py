"""The resource `hsreplay`, under the name that deployments import."""

from pvp_pipeline.resources.clients import client_resource
from pvp_pipeline.sources.hsreplay.client import HsreplayClient

HsreplayResource = client_resource(HsreplayClient)
