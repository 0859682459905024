// The ceiling of a tile T with centre c_T, from those of its quarters Q that hold some floor:
//
//     ceiling(T) = max over Q of (ceiling(Q) - off(c_Q, c_T)) + sum of |P_k| over the anchors in T
//
// so that map(p) - off(p, c_T) <= ceiling(T) at every pixel p of T. The sum is needed because the
// way from p to c_T through c_Q may pass an anchor on the other side than the straight way does.
// `off` and P_k are those of `branch_cuts.glsl`.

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
