// Finds the lowest generator that each pixel sees: the same map as all the cones together.
//
// The search is quick only below a tight bound. The bound is guessed from a coarser map, and
// raised by ever larger steps while nothing is found under it. A bad guess costs only time.

#include "frame.glsl"
#include "tree.glsl"

uniform sampler2D u_coarse; // This pass's own result, with pixels `u_coarseness` times as large.
uniform int u_coarseness;   // 0 if there is no coarser map.
uniform sampler2D u_state;  // This pass's own result, if it is being taken up again.
uniform int u_resumes;
uniform float u_ceiling;    // No distance is higher.

// The parent, the distance, and 1 for "reached" or 0. While the search is unfinished, w is -1 less
// the next node and z is the bound; and until it has found a parent, x is NO_PARENT and y the next
// step of the bound.
out vec4 o_map;

const float NO_PARENT = 1e9;

float guess(vec2 p) {
    float least = u_ceiling;
    ivec2 first = ivec2(floor(gl_FragCoord.xy / float(max(u_coarseness, 1)) - 0.5));
    for (int i = 0; i < 4; i++) {
        ivec2 cell = clamp(first + ivec2(i & 1, i >> 1), ivec2(0), textureSize(u_coarse, 0) - 1);
        vec4 known = texelFetch(u_coarse, cell, 0);
        vec2 centre = pixel_centre((vec2(cell) + 0.5) * float(u_coarseness));
        if (u_coarseness > 0 && known.w > 0.0) {
            least = min(least, known.z - distance(centre, known.xy) + distance(p, known.xy) + EPSILON);
        }
    }
    return least < u_ceiling ? least : fetch(u_nodes, 0).x;
}

void main() {
    vec2 p = pixel_centre(gl_FragCoord.xy);
    o_map = u_resumes == 1 ? texelFetch(u_state, ivec2(gl_FragCoord.xy), 0) : vec4(NO_PARENT, u_step, guess(p), -1.0);
    int node = -1 - int(o_map.w);
    int budget = BUDGET;

    while (o_map.w < 0.0 && budget > 0) {
        vec4 shape;
        vec4 entry;
        float t;
        float value;
        bool is_candidate = false;
        while (node < u_node_count && budget > 0 && !is_candidate) {
            budget--;
            shape = fetch(u_shapes, node);
            entry = fetch(u_nodes, node);
            bool may_win = lower_bound(shape, entry.x, p.xyxy) < o_map.z;
            t = foot(shape, p);
            vec2 parent = point_on(shape, t);
            value = entry.x + distance(p, parent) - drop(shape.xy, parent) - drop(parent, p);
            is_candidate = may_win && entry.z >= 0.0 && t < 1.0 && value < o_map.z;
            node = is_candidate ? node : may_win ? node + 1 : int(entry.y);
        }
        if (is_candidate) {
            // The floor's pixels may lie a little outside it.
            int verdict = sight(ray_origin(shape, t, fetch(u_corners, int(entry.z)).xyz, p), p, u_step / 64.0);
            if (verdict == UNFINISHED) {
                break;
            }
            if (verdict == CLEAR) {
                o_map.xyz = vec3(point_on(shape, t), value);
            }
            node++;
        } else if (node >= u_node_count && (o_map.x != NO_PARENT || o_map.z >= u_ceiling)) {
            o_map.w = float(o_map.x != NO_PARENT);
        } else if (node >= u_node_count) {
            o_map.yz = vec2(2.0 * o_map.y, o_map.z + o_map.y);
            node = 0;
        }
    }
    if (o_map.w < 0.0) {
        o_map.w = -1.0 - float(node);
    }
}
