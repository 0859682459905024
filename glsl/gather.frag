// The map: for each pixel, the lowest generator that it sees. A coarser map gives the first guess.

#include "frame.glsl"
#include "lowest.glsl"

uniform sampler2D u_coarse; // This pass's own result, with pixels `u_coarseness` times as large.
uniform int u_coarseness;   // 0 if there is no coarser map.
uniform sampler2D u_state;  // This pass's own result, if it is being taken up again.
uniform int u_resumes;
uniform float u_ceiling;    // No distance is higher.

out vec4 o_map; // The parent, the distance, and FOUND or NOTHING; or a suspended search.

bool is_wanted(int generator, vec4 shape, float t) {
    return true;
}

float guess(vec2 p) {
    float least = u_ceiling;
    ivec2 first = ivec2(floor(gl_FragCoord.xy / float(max(u_coarseness, 1)) - 0.5));
    for (int i = 0; i < 4; i++) {
        ivec2 cell = clamp(first + ivec2(i & 1, i >> 1), ivec2(0), textureSize(u_coarse, 0) - 1);
        vec4 known = texelFetch(u_coarse, cell, 0);
        vec2 centre = pixel_centre((vec2(cell) + 0.5) * float(u_coarseness));
        if (u_coarseness > 0 && known.w == FOUND) {
            float rise = distance(p, known.xy) - distance(centre, known.xy) - period_offset(centre, p);
            least = min(least, known.z + rise + EPSILON);
        }
    }
    return least < u_ceiling ? least : fetch(u_nodes, 0).x;
}

void main() {
    vec2 p = pixel_centre(gl_FragCoord.xy);
    o_map = u_resumes == 1 ? texelFetch(u_state, ivec2(gl_FragCoord.xy), 0) : vec4(-1.0, guess(p), 0.0, -1.0);
    if (o_map.w < 0.0) {
        Search search = resumed(o_map);
        // A pixel on the boundary may lie a little outside it.
        if (find_lowest(p, u_step, u_ceiling, u_step / 64.0, search)) {
            vec4 shape = fetch(u_shapes, max(search.best, 0));
            o_map = vec4(point_on(shape, foot(shape, p)), search.bound, search.best >= 0 ? FOUND : NOTHING);
        } else {
            o_map = suspended(search);
        }
    }
}
