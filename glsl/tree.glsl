// The two hierarchies that the tuned engine searches: generators, and the edges that block sight.
//
// Nodes are in depth-first order, so a search needs no stack: it goes to the next node, or skips
// to the first one that is not below this one. A node's shape is two opposite corners of its box,
// which for a leaf are the ends of its segment.
//
// A GPU is reset if one draw takes seconds, and llvmpipe ends all loops without a word after 65,535
// iterations. So every node that is visited is charged to a budget, and a search that runs out
// writes where it stopped. The next draw takes it up there.

#include "branch_cuts.glsl"
#include "sight.glsl"

uniform sampler2D u_shapes;
uniform sampler2D u_nodes;   // The least label below, the node to skip to, and the generator or -1.
uniform int u_node_count;
uniform sampler2D u_corners; // For each generator its corner, as `ray_origin` takes it.

uniform sampler2D u_blockers; // Two entries each: the shape, then the node to skip to.
uniform int u_blocker_count;

// How many nodes one draw may visit for one fragment.
const int BUDGET = 2048;

const int CLEAR = 0;
const int BLOCKED = 1;
const int UNFINISHED = 2;

// What a finished search writes to w. Neither is zero, which is what a draw that never ran leaves.
const float FOUND = 1.0;
const float NOTHING = 0.5;

struct Search {
    int best;    // The best candidate so far, or a negative number.
    float bound; // Its value, or the value to beat.
    int next;    // The candidate or node to go on from.
    int blocker; // The node that the test of that candidate's sight goes on from.
    int budget;
};

// An unfinished search is kept in one texel, with w negative.
vec4 suspended(Search search) {
    return vec4(float(search.best), search.bound, float(search.next), -1.0 - float(search.blocker));
}

Search resumed(vec4 state) {
    return Search(int(state.x), state.y, int(state.z), -1 - int(state.w), BUDGET);
}

// Where the way to p leaves a segment, as a fraction. The far end is another generator's start, so
// 1 and more mean nowhere. Rounding must not move a way from a corner onto an edge that faces away.
float foot(vec4 segment, vec2 p) {
    float t = along(segment, p);
    return t * distance(segment.xy, segment.zw) > 0.25 * EPSILON ? t : 0.0;
}

// No generator below a node gives the target less than this.
float lower_bound(vec4 box, float label, vec4 target) {
    vec2 gap = max(min(box.xy, box.zw) - max(target.xy, target.zw), min(target.xy, target.zw) - max(box.xy, box.zw));
    return label + length(max(gap, 0.0)) - largest_offset(box, target);
}

int sight(vec2 from, vec2 to, float slop, inout Search search) {
    vec2 middle = 0.5 * (from + to);
    vec2 half_ray = 0.5 * (to - from);
    int node = search.blocker;
    bool is_blocked = false;
    // At least one node is visited, so that every draw gets further.
    int budget = max(search.budget, 1);
    while (node < u_blocker_count && budget > 0 && !is_blocked) {
        budget--;
        vec4 shape = fetch(u_blockers, 2 * node);
        int skip = int(fetch(u_blockers, 2 * node + 1).x);
        vec2 offset = 0.5 * (shape.xy + shape.zw) - middle;
        vec2 size = 0.5 * abs(shape.zw - shape.xy) + EPSILON;
        bool is_met = all(lessThanEqual(abs(offset), size + abs(half_ray)))
            && abs(cross2(half_ray, offset)) <= dot(size, abs(half_ray.yx));
        is_blocked = is_met && skip == node + 1 && blocks(shape, from, to, slop);
        node = is_met ? node + 1 : skip;
    }
    int verdict = is_blocked ? BLOCKED : node < u_blocker_count ? UNFINISHED : CLEAR;
    search.budget = budget;
    search.blocker = verdict == UNFINISHED ? node : 0;
    return verdict;
}
