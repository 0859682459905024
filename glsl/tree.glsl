// The two hierarchies that the tuned engine searches: generators, and the edges that block sight.
//
// Nodes are in depth-first order, so a search needs no stack: it goes to the next node, or skips
// to the first one that is not below this one. A node's shape is two opposite corners of its box,
// which for a leaf are the ends of its segment.
//
// llvmpipe ends all loops without a word after 65,535 iterations. So every loop here can tell
// whether it came to its own end, and a search that did not is taken up again by the next draw.

#include "sight.glsl"

uniform sampler2D u_shapes;
uniform sampler2D u_nodes;   // The least label below, the node to skip to, and the generator or -1.
uniform int u_node_count;
uniform sampler2D u_corners; // For each generator its corner, as `ray_origin` takes it.

uniform sampler2D u_blockers; // Two entries each: the shape, then the node to skip to.
uniform int u_blocker_count;

// How many nodes one draw may visit for one fragment.
const int BUDGET = 30000;

const int CLEAR = 0;
const int BLOCKED = 1;
const int UNFINISHED = 2;

#ifdef SEAM
uniform vec4 u_seam;
uniform float u_drop; // What crossing the seam from its right to its left takes off a label.

bool is_left_of_seam(vec2 p) {
    return cross2(u_seam.zw - u_seam.xy, p - u_seam.xy) >= 0.0;
}

bool splits_seam(vec2 from, vec2 to) {
    return (cross2(to - from, u_seam.xy - from) > 0.0) != (cross2(to - from, u_seam.zw - from) > 0.0);
}

// What the straight way from one point to another takes off a label.
float drop(vec2 from, vec2 to) {
    float turn = float(is_left_of_seam(to)) - float(is_left_of_seam(from));
    return splits_seam(from, to) ? turn * u_drop : 0.0;
}

// The most that any way from the box to the target's start, by way of the target, can take off.
float largest_drop(vec4 box, vec4 target) {
    vec2 centre = 0.5 * (box.xy + box.zw);
    float reach = 0.5 * distance(box.xy, box.zw) + distance(target.xy, target.zw) + EPSILON;
    vec2 across = sign(u_drop) * left(unit(u_seam.zw - u_seam.xy));
    bool may_cross = dot(across, centre - u_seam.xy) <= reach && dot(across, target.xy - u_seam.xy) >= -EPSILON;
    vec4 way = vec4(centre, target.xy);
    float gap = min(distance_to(way, u_seam.xy), distance_to(way, u_seam.zw));
    return may_cross && (splits_seam(centre, target.xy) || min(gap, distance_to(u_seam, centre)) <= reach) ? abs(u_drop) : 0.0;
}
#else
float drop(vec2 from, vec2 to) {
    return 0.0;
}

float largest_drop(vec4 box, vec4 target) {
    return 0.0;
}
#endif

// Where the way to p leaves a segment, as a fraction. The far end is another generator's start, so
// 1 and more mean nowhere. Rounding must not move a way from a corner onto an edge that faces away.
float foot(vec4 segment, vec2 p) {
    float t = along(segment, p);
    return t * distance(segment.xy, segment.zw) > 0.25 * EPSILON ? t : 0.0;
}

// No generator below a node gives the target less than this.
float lower_bound(vec4 box, float label, vec4 target) {
    vec2 gap = max(min(box.xy, box.zw) - max(target.xy, target.zw), min(target.xy, target.zw) - max(box.xy, box.zw));
    return label + length(max(gap, 0.0)) - largest_drop(box, target);
}

int sight(vec2 from, vec2 to, float slop) {
    vec2 middle = 0.5 * (from + to);
    vec2 half_ray = 0.5 * (to - from);
    int node = 0;
    bool is_blocked = false;
    while (node < u_blocker_count && !is_blocked) {
        vec4 shape = fetch(u_blockers, 2 * node);
        int skip = int(fetch(u_blockers, 2 * node + 1).x);
        vec2 offset = 0.5 * (shape.xy + shape.zw) - middle;
        vec2 size = 0.5 * abs(shape.zw - shape.xy) + EPSILON;
        bool is_met = all(lessThanEqual(abs(offset), size + abs(half_ray)))
            && abs(cross2(half_ray, offset)) <= dot(size, abs(half_ray.yx));
        is_blocked = is_met && skip == node + 1 && blocks(shape, from, to, slop);
        node = is_met ? node + 1 : skip;
    }
    return is_blocked ? BLOCKED : node < u_blocker_count ? UNFINISHED : CLEAR;
}
