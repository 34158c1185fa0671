"""The resource `kaggle`, under the name that deployments import."""

from pvp_pipeline.resources.clients import client_resource
from pvp_pipeline.sources.kaggle.client import KaggleClient

KaggleResource = client_resource(KaggleClient)
