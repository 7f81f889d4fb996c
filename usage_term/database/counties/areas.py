"""How the county codes of 2010 relate to the areas of BEA's county tables. The concordance is model-labelled."""

# BEA joins most of Virginia's independent cities to a county.
_VIRGINIA = {
    "901": "003 540",
    "903": "005 580 560",
    "907": "015 790 820",
    "911": "031 680",
    "913": "035 640",
    "918": "053 570 730",
    "919": "059 600 610",
    "921": "069 840",
    "923": "081 595",
    "929": "089 690",
    "931": "095 830",
    "933": "121 750",
    "939": "143 590",
    "941": "149 670",
    "942": "153 683 685",
    "944": "161 775",
    "945": "163 530 678",
    "947": "165 660",
    "949": "175 620",
    "951": "177 630",
    "953": "191 520",
    "955": "195 720",
    "958": "199 735",
}
JOINED = {f"51{part}": f"51{area}" for area, parts in _VIRGINIA.items() for part in parts.split()}
JOINED |= {"15005": "15901", "15009": "15901", "51515": "51019"}
RENAMED = {"02270": "02158", "46113": "46102"}

# Areas formed after the commuting zones of 2000 take the zone of the county that gave them most of their people.
FORMED_FROM = {
    "02105": "02232",
    "02195": "02280",
    "02198": "02201",
    "02230": "02232",
    "02275": "02280",
    "08014": "08013",
}


def area_of(county: str) -> str:
    """BEA's code for the area that holds a county."""
    return JOINED.get(county) or RENAMED.get(county, county)
