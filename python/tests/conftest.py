from pathlib import Path

import pytest
import shapely

import flowlanes


@pytest.fixture
def root() -> Path:
    return Path(__file__).parents[2]


@pytest.fixture
def floor() -> shapely.Polygon:
    """A room of 20 by 8, with gaps of 2.75 and 2.5 beside a block."""
    return shapely.box(0, 0, 20, 8).difference(shapely.box(8, 2.75, 12, 5.5))


@pytest.fixture
def scene(floor: shapely.Polygon) -> flowlanes.Scene:
    return flowlanes.Scene(floor, sources=["left"], sinks=["right"])
