"""Check a NumPy distance map from scikit-fmm against the exact reference.

Fast marching is right to about a pixel, so it passes at two pixels and fails at a tenth of one.
"""

import numpy as np
import shapely
import skfmm

import flowlanes

PIXEL = 0.1

floor = shapely.box(0, 0, 20, 8).difference(shapely.box(8, 2, 12, 6))
scene = flowlanes.Scene(floor, sinks=["right"])

# The grid has one column beyond the sink, so that the front starts where `20 - x` changes sign.
x, y = np.arange(PIXEL / 2, 20 + PIXEL, PIXEL), np.arange(PIXEL / 2, 8, PIXEL)
xs, ys = np.meshgrid(x, y)
is_solid = ~shapely.contains_xy(floor, xs, ys) & (xs < 20)
distance = skfmm.distance(np.ma.array(20 - xs, mask=is_solid), dx=PIXEL)

for pixels in (2, 0.1):
    verdict = scene.verify_map(distance[:, :-1], x[:-1], y, kind="path", tolerance=pixels * PIXEL)
    print(
        f"at {pixels} pixels: ok={verdict.ok}, {verdict.pixels.wrong} wrong, off by up to {verdict.max_error:.3f}"
    )
