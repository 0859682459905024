// Finds the gate that lowers a generator's label the most. One fragment for each such target.
//
// A gate from x on a generator that starts at a with the label L, to y on a target that starts at b, has
//
//     value = L + |x - y| - off(a, x) - off(x, y) - off(y, b)
//
// with `off` as in `branch_cuts.glsl`. The result is the unblocked gate of least value with
// u_tried <= value < bound.
//
// Two segments are nearest at an end of one, and each far end is another generator's start. So each
// node gives two candidates: twice its number for x = a, and one more for y = b.

#include "tree.glsl"
#include "umbra.glsl"

// Three entries each: the target's segment; then its corner, as `ray_origin` takes it; then the search.
uniform sampler2D u_tasks;
uniform int u_task_count;
uniform int u_opens_hairlines;
uniform float u_tried; // Every gate with a lower value than this has been tried, and is blocked.

// x: twice the other generator's number, plus 1 if the gate starts inside that one's segment and
//    not inside the target's. y: how far along that segment. z: the gate's length.
// w: FOUND or NOTHING. Or a suspended search.
out vec4 o_gate;

// A candidate's two ends, and how far along its segment the one is that is not a start.
vec4 gate_between(vec4 shape, vec4 target, int side, out float t) {
    t = side == 0 ? foot(target, shape.xy) : foot(shape, target.xy);
    return side == 0 ? vec4(shape.xy, point_on(target, t)) : vec4(point_on(shape, t), target.xy);
}

// Whether a gate from a generator's corner leaves in a direction that can be the best.
bool is_in_wedge(int generator, vec4 gate) {
    vec4 wedge = fetch(u_wedges, generator);
    return max(dot(wedge.xy, gate.zw - gate.xy), dot(wedge.zw, gate.zw - gate.xy)) <= ORIGIN_SHIFT;
}

void main() {
    // A fragment past the last task repeats it, and so reads nothing that was not written.
    int index = min(entry_at(gl_FragCoord.xy), u_task_count - 1);
    vec4 target = fetch(u_tasks, 3 * index);
    vec3 corner = fetch(u_tasks, 3 * index + 1).xyz;
    Search search = resumed(fetch(u_tasks, 3 * index + 2));
    float t;

    while (search.next < 2 * u_node_count && search.budget > 0) {
        vec4 shape = vec4(0.0);
        vec4 entry = vec4(0.0);
        bool is_candidate = false;
        Umbra umbra = umbra_of(search.hider, target);
        while (search.next < 2 * u_node_count && search.budget > 0 && !is_candidate) {
            search.budget -= NODE_COST;
            int node = search.next >> 1;
            shape = fetch(u_shapes, node);
            entry = fetch(u_nodes, node);
            bool may_win = lower_bound(shape, entry.x, target) < search.bound
                && upper_bound(shape, entry.w, target) >= u_tried && !hides(umbra, shape);
            is_candidate = may_win && entry.z >= 0.0;
            search.next = is_candidate ? search.next : 2 * (may_win ? node + 1 : int(entry.y));
        }
        if (is_candidate) {
            int side = search.next & 1;
            vec4 gate = gate_between(shape, target, side, t);
            float span = distance(gate.xy, gate.zw);
            float value = entry.x + span - period_offset(shape.xy, gate.xy) - period_offset(gate.xy, gate.zw)
                - period_offset(gate.zw, target.xy);
            int verdict = BLOCKED;
            if (t < 1.0 && value < search.bound && value >= u_tried
                && (side == 0 ? is_in_wedge(int(entry.z), gate) : t > 0.0)) {
                vec3 other_corner = fetch(u_corners, int(entry.z)).xyz;
                vec4 ray = ray_between(shape, side == 0 ? 0.0 : t, other_corner, target, side == 0 ? t : 0.0, corner);
                verdict = CLEAR;
                if (u_opens_hairlines == 0 || !is_hairline(span)) {
                    verdict = sight(ray.xy, ray.zw, 0.0, ivec2(0, u_blocker_count), search);
                }
            }
            if (verdict == CLEAR) {
                search.best = search.next;
                search.bound = value;
            }
            search.next += int(verdict != UNFINISHED);
        }
    }

    int node = max(search.best, 0) >> 1;
    vec4 gate = gate_between(fetch(u_shapes, node), target, search.best & 1, t);
    float other = 2.0 * fetch(u_nodes, node).z + float(search.best & 1);
    vec4 result = vec4(other, t, distance(gate.xy, gate.zw), search.best >= 0 ? FOUND : NOTHING);
    o_gate = search.next < 2 * u_node_count ? suspended(search) : result;
}
