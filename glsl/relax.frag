// Finds the gate that lowers a generator's label the most. One fragment for each generator.

#include "tree.glsl"

// Two entries each: its segment; then the value to beat, the node to start at, and its number.
uniform sampler2D u_targets;
uniform int u_target_count;
uniform int u_opens_hairlines;

// x: twice the other generator's number, plus 1 if the gate starts inside that one's segment and
//    not inside the target's; or -1 if no gate is lower.
// y: how far along that segment. z: the gate's length. w: the node to go on from.
out vec4 o_gate;

void main() {
    int index = entry_at(gl_FragCoord.xy);
    vec4 target = fetch(u_targets, 2 * index);
    vec4 task = fetch(u_targets, 2 * index + 1);
    vec3 corner = fetch(u_corners, int(task.z)).xyz;
    float best = task.x;
    int node = index < u_target_count ? int(task.y) : u_node_count;
    int budget = BUDGET;
    o_gate = vec4(-1.0, 0.0, 0.0, 0.0);

    while (node < u_node_count && budget > 0) {
        vec4 shape;
        vec4 entry;
        bool is_candidate = false;
        while (node < u_node_count && budget > 0 && !is_candidate) {
            budget--;
            shape = fetch(u_shapes, node);
            entry = fetch(u_nodes, node);
            bool may_win = lower_bound(shape, entry.x, target) < best;
            is_candidate = may_win && entry.z >= 0.0;
            node = is_candidate ? node : may_win ? node + 1 : int(entry.y);
        }
        // Two segments are nearest at an end of one.
        int side = is_candidate ? 0 : 2;
        for (; side < 2; side++) {
            float t = side == 0 ? foot(target, shape.xy) : foot(shape, target.xy);
            vec2 from = side == 0 ? shape.xy : point_on(shape, t);
            vec2 to = side == 0 ? point_on(target, t) : target.xy;
            float gate = distance(from, to);
            float value = entry.x + gate - drop(shape.xy, from) - drop(from, to) - drop(to, target.xy);
            if (t < 1.0 && value < best && (side == 0 || t > 0.0)) {
                vec3 other_corner = fetch(u_corners, int(entry.z)).xyz;
                vec4 ray = ray_between(shape, side == 0 ? 0.0 : t, other_corner, target, side == 0 ? t : 0.0, corner);
                int verdict = u_opens_hairlines == 1 && is_hairline(gate) ? CLEAR : sight(ray.xy, ray.zw, 0.0);
                if (verdict == UNFINISHED) {
                    break;
                }
                if (verdict == CLEAR) {
                    best = value;
                    o_gate.xyz = vec3(2.0 * entry.z + float(side), t, gate);
                }
            }
        }
        if (side < 2) {
            break;
        }
        node += int(is_candidate);
    }
    o_gate.w = float(node);
}
