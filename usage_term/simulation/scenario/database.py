"""[database]"""

from pathlib import Path

import xarray as xr
from pydantic import Field

from usage_term.database.opening import open_database
from usage_term.simulation.scenario.section import Section


class DatabaseSection(Section):
    name: str = Field("us2013", description='"us2013", "us2023", or the path of your own database')
    aggregation: str | None = Field(
        None, description='"paper" (the default for shipped databases), "states", "tiny", or the path of a mapping'
    )

    def open(self, folder: Path) -> xr.Dataset:
        return open_database(self.name, self.aggregation, folder)
