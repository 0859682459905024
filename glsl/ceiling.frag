// A value that the map does not exceed at a pixel, found with no search: a pixel sees the three
// corners of its own triangle.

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
