"""The sources, by the name that a batch records."""

from pvp_pipeline.sources import synthetic
from pvp_pipeline.sources.base import Source
from pvp_pipeline.sources.files import source as user_file

USER_FILE, SYNTHETIC = "file", "synthetic"

SOURCES: dict[str, Source] = {USER_FILE: user_file, SYNTHETIC: synthetic}
