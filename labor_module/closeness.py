"""Closeness between occupations, MF, from the moves of displaced workers (section 4.5 of the paper)."""

import numpy as np

from labor_module.offers import Array

PAPER_OCCUPATIONS = (
    "Managers",
    "Profession",
    "Service",
    "Sales",
    "OfficeWork",
    "FarmFishFor",
    "ConstExtrac",
    "InstMainRepr",
    "Production",
    "Transport",
)

# Thousands of workers displaced in 2013-2015, by old occupation (row) and occupation in January 2016.
# Current Population Survey figures from Dixon and Rimmer (2018), Table 4.1.
DISPLACED_WORKERS = np.array(
    [
        [478.3, 106.3, 62.0, 56.7, 89.1, 0.6, 11.4, 4.1, 10.7, 11.4],
        [117.5, 647.9, 41.7, 36.1, 59.4, 0.0, 16.5, 14.5, 10.7, 25.9],
        [24.3, 64.4, 350.5, 81.5, 41.0, 0.0, 11.4, 11.4, 29.0, 26.9],
        [73.0, 42.9, 66.0, 189.8, 68.6, 0.6, 17.6, 2.1, 12.9, 41.4],
        [80.0, 57.2, 104.6, 61.9, 329.9, 0.6, 4.1, 7.2, 4.3, 23.8],
        [2.0, 0.0, 0.0, 1.0, 3.1, 1.9, 1.0, 0.0, 0.0, 0.0],
        [24.3, 18.4, 24.4, 17.5, 10.2, 1.3, 235.4, 15.5, 25.7, 30.0],
        [11.1, 18.4, 7.1, 11.3, 3.1, 0.0, 14.5, 109.7, 13.9, 8.3],
        [19.3, 20.4, 66.0, 16.5, 34.8, 0.0, 16.5, 3.1, 159.8, 41.4],
        [9.1, 6.1, 43.7, 18.6, 28.7, 0.0, 22.7, 8.3, 29.0, 166.8],
    ]
)
# The last row of their Table 4.2.
PRINTED_EMPLOYMENT_SHARES = np.array([0.1103, 0.2124, 0.0513, 0.2599, 0.1546, 0.0065, 0.0419, 0.0379, 0.0615, 0.0636])


def destination_shares(moves: Array) -> Array:
    """Table 4.2: where those who changed occupation went. A row with no such moves stays zero."""
    changes = np.where(np.eye(len(moves)), 0.0, moves)
    totals = changes.sum(1, keepdims=True)
    shares: Array = changes / np.where(totals > 0, totals, 1.0)
    return shares


def closeness_from_moves(
    moves: Array = DISPLACED_WORKERS, employment_shares: Array = PRINTED_EMPLOYMENT_SHARES
) -> Array:
    """Table 4.3: destination shares per job at the destination, with rows that sum to one."""
    return destination_shares(destination_shares(moves) / employment_shares)
