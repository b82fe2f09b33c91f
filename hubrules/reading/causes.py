"""The reasons for which a cell gets a finding. `vocabulary` finds them, and `cell_faults` words them."""

import enum


class CellCause(enum.StrEnum):
    """Why a cell is not one of its column's values, as the hub writes them."""

    # We know what was meant, so `fix` can mend these.
    SPACES = "spaces"  # " pmf"
    CAPITALS = "capitals"  # "PMF"; also inner spaces, and the form of accents
    BOOLEAN_SPELLING = "boolean"  # "TRUE", where the hub takes only "true"
    LOST_ZEROS = "zeros"  # "7" for "007"
    NUMBER_SPELLING = "spelling"  # "0.50" for "0.5", where the hub matches numbers as text
    POINT_IN_INTEGER = "whole"  # "1.0" for "1"
    THOUSANDS = "thousands"  # "1,000" for "1000"
    DATE_FORM = "date"  # "3/15/31"
    WORD_FOR_NULL = "null"  # "None"

    # We do not know what was meant.
    EMPTY = "empty"
    WRONG_TYPE = "type"
    TWO_DATES = "two-dates"  # "4/5/31", where either order would do
    TWO_NUMBERS = "two-numbers"  # "1.200", where the point could be for decimals or for thousands
    OTHER_ROUND = "other-round"  # A value that the hub takes, but not in this round
    UNKNOWN = "unknown"
