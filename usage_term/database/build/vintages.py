"""Which year of each source a master uses. Nothing else differs between the masters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Vintage:
    year: int  # Of the summary input-output tables and gross output.
    detail: int
    assets: int
    state_accounts: int
    state_sectors: int
    consumption: int
    farms: int
    jobs: int
    military: int
    staffing: int
    staffing_wages: int
    state_occupations: int
    national_taxes: int
    benefits: int
    centers: int

    def describe(self) -> str:
        """One part a line."""
        carried = f", carried to {self.year} by state employment" if self.state_sectors != self.year else ""
        sectors = f", sectors {self.state_sectors}" if self.state_sectors != self.state_accounts else ""
        return "\n".join(
            [
                f"National accounts: BEA {self.detail} detail tables moved to the {self.year} summary tables",
                f"Capital: BEA fixed assets {self.assets}; capital flows 1997",
                f"State GDP and compensation: BEA {self.state_accounts}{sectors}{carried}",
                f"Detail within state industries: BLS QCEW 2019; USDA Census of Agriculture {self.farms}",
                f"State consumption: BEA {self.consumption}{carried}; consumption bridge 2012",
                f"State jobs: BEA {self.jobs}{carried}; military {self.military}",
                f"Staffing by industry: BLS {self.staffing}; wages {self.staffing_wages}",
                f"Occupations by state: BLS {self.state_occupations}",
                f"Taxes: BEA {self.jobs} and {self.national_taxes}; IRS 2017",
                f"Benefits: Department of Labor {self.benefits}",
                f"Interstate trade: Commodity Flow Survey 2012; population centers {self.centers}",
            ]
        )


VINTAGES = {
    "us2013": Vintage(
        year=2013,
        detail=2012,
        assets=2013,
        state_accounts=2013,
        state_sectors=2013,
        consumption=2013,
        farms=2012,
        jobs=2013,
        military=2013,
        staffing=2014,
        staffing_wages=2016,
        state_occupations=2015,
        national_taxes=2013,
        benefits=2018,
        centers=2010,
    ),
    "us2023": Vintage(
        year=2023,
        detail=2017,
        assets=2017,
        state_accounts=2017,
        state_sectors=2019,
        consumption=2018,
        farms=2017,
        jobs=2019,  # 2020 and 2021 are published, but show the pandemic.
        military=2018,
        staffing=2025,
        staffing_wages=2025,
        state_occupations=2025,
        national_taxes=2016,
        benefits=2019,
        centers=2020,
    ),
}
