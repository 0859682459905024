// The ceiling of a tile: the highest of its four quarters'. With branch cuts, the values of a
// tile are all taken as they would be at its centre.

#include "branch_cuts.glsl"
#include "frame.glsl"

uniform sampler2D u_quarters; // The result of `ceiling.frag`, or this pass's own for half the side.
uniform int u_side;           // A tile's side, in pixels.

out vec4 o_ceiling; // The tile's centre, its ceiling, and FOUND, or NOTHING if it has no floor.

void main() {
    vec2 centre = pixel_centre(gl_FragCoord.xy * float(u_side));
    o_ceiling = vec4(centre, -1e30, NOTHING);
    for (int i = 0; i < 4; i++) {
        vec4 quarter = texel_or_zero(u_quarters, 2 * ivec2(gl_FragCoord.xy) + ivec2(i & 1, i >> 1));
        if (quarter.w == FOUND) {
            o_ceiling.zw = vec2(max(o_ceiling.z, quarter.z - period_offset(quarter.xy, centre)), FOUND);
        }
    }
    Shaft tile = shaft_between(centre.xyxy, centre, 0.5 * float(u_side) * u_step, 0.0);
    o_ceiling.z += enclosed_periods(tile);
}
