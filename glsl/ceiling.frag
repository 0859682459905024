// A pixel's ceiling: an upper bound on the map at its centre p. It needs no search, since p sees the
// three corners c_i of its own triangle. With their labels L_i, and `off` as in `branch_cuts.glsl`:
//
//     map(p) <= ceiling(p) = min over i of L_i + |p - c_i| - off(c_i, p)

#include "branch_cuts.glsl"
#include "frame.glsl"

flat in vec3 v_first;
flat in vec3 v_second;
flat in vec3 v_third;

out vec4 o_ceiling; // The pixel's centre, its ceiling, and FOUND.

float value_from(vec3 corner, vec2 p) {
    return corner.z + distance(corner.xy, p) - period_offset(corner.xy, p);
}

void main() {
    vec2 p = pixel_centre(gl_FragCoord.xy);
    float ceiling = min(value_from(v_first, p), min(value_from(v_second, p), value_from(v_third, p)));
    o_ceiling = vec4(p, ceiling, FOUND);
}
