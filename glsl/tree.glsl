// The two hierarchies that the tuned engine searches: generators, and the edges that block sight.
//
// A generator g is a segment from a to b with the label L at a. It gives a point p
//
//     value(g, p) = L + |p - q| - off(a, q) - off(q, p)
//
// where the parent q is its point nearest to p, and `off` is that of `branch_cuts.glsl`. The map at p
// is the least value of the generators whose parent p sees.
//
// Nodes are in depth-first order, so a search needs no stack: it goes to the next node, or skips
// to the first one that is not below this one. A leaf holds one segment.
//
// A GPU is reset if one draw takes seconds, and llvmpipe ends all loops without a word after 65,535
// iterations. So every node that is visited is charged to a budget, and a search that runs out
// writes where it stopped. The next draw takes it up there.

#include "branch_cuts.glsl"
#include "sight.glsl"

uniform sampler2D u_shapes;  // Two opposite corners of each node's box: for a leaf, its segment.
uniform sampler2D u_nodes;   // The least label below, the node to skip to, the generator or -1, and
                             // the greatest finite label below.
uniform int u_node_count;
uniform sampler2D u_corners; // For each generator its corner, as `ray_origin` takes it.
// For each generator the outward normals of two half-planes through its corner. Outside either,
// some other generator is lower than the corner.
uniform sampler2D u_wedges;

uniform sampler2D u_blockers; // As `blocker_at` reads them.
uniform int u_blocker_count;

// How many nodes one draw may visit for one fragment. It is a thirty-second of llvmpipe's limit,
// which leaves room for the loops inside a visit. A smaller one needs more draws.
const int BUDGET = 2048;

const int CLEAR = 0;
const int BLOCKED = 1;
const int UNFINISHED = 2;

struct Search {
    int best;    // The best candidate so far, or a negative number.
    float bound; // Its value, or the value to beat.
    int next;    // The candidate or node to go on from.
    int blocker; // The node that the test of that candidate's sight goes on from.
    int budget;
    vec4 hider;  // The edge that was last in the way. It is not kept between draws.
};

struct Blocker {
    vec4 edge;   // A leaf's edge.
    vec2 middle; // The middle of the box,
    vec2 size;   // and half its width and height.
    int skip;
};

// A node is one entry, since fetches are what a search costs. A leaf is its edge. Any other has its
// middle; the upper 16 bits of each half of its size; and its skip, which no coordinate is as large as.
Blocker blocker_at(int node) {
    vec4 entry = fetch(u_blockers, node);
    uint bits = floatBitsToUint(entry.z);
    bool is_leaf = entry.w < 2.0;
    vec2 size = is_leaf ? 0.5 * abs(entry.zw - entry.xy) : uintBitsToFloat(uvec2(bits & 0xffff0000u, bits << 16));
    return Blocker(entry, is_leaf ? 0.5 * (entry.xy + entry.zw) : entry.xy, size + EPSILON, is_leaf ? node + 1 : int(entry.w));
}

// An unfinished search is kept in one texel, with w negative.
vec4 suspended(Search search) {
    return vec4(float(search.best), search.bound, float(search.next), -1.0 - float(search.blocker));
}

Search resumed(vec4 state) {
    return Search(int(state.x), state.y, int(state.z), -1 - int(state.w), BUDGET, vec4(0.0));
}

// Where the way to p leaves a segment, as a fraction. The far end is another generator's start, so
// 1 and more mean nowhere. Rounding must not move a way from a corner onto an edge that faces away.
float foot(vec4 segment, vec2 p) {
    float t = along(segment, p);
    return t * distance(segment.xy, segment.zw) > 0.25 * EPSILON ? t : 0.0;
}

// value(g, p), with the parent a fraction t along the generator.
float value_at(vec2 p, vec4 segment, float t, float label) {
    vec2 parent = point_on(segment, t);
    return label + distance(p, parent) - period_offset(segment.xy, parent) - period_offset(parent, p);
}

// No generator below a node gives the target less than this: the least label, plus the distance
// between the node's box and the target's, less the largest offset.
float lower_bound(vec4 box, float label, vec4 target) {
    vec2 gap = max(min(box.xy, box.zw) - max(target.xy, target.zw), min(target.xy, target.zw) - max(box.xy, box.zw));
    return label + length(max(gap, 0.0)) - largest_offset(box, target);
}

// Nor, without branch cuts, does any give it more than the greatest label plus the greatest distance
// between the two boxes.
float upper_bound(vec4 box, float label, vec4 target) {
    return label + length(max(max(box.xy, box.zw) - min(target.xy, target.zw), max(target.xy, target.zw) - min(box.xy, box.zw)));
}

// Whether one of the blockers from `nodes.x` to before `nodes.y` is in the way, as `blocks` has it.
int sight(vec2 from, vec2 to, float slop, ivec2 nodes, inout Search search) {
    vec2 middle = 0.5 * (from + to);
    vec2 half_ray = 0.5 * (to - from);
    int node = max(search.blocker, nodes.x);
    bool is_blocked = false;
    // At least one node is visited, so that every draw gets further.
    int budget = max(search.budget, 1);
    while (node < nodes.y && budget > 0 && !is_blocked) {
        budget--;
        Blocker blocker = blocker_at(node);
        vec2 offset = blocker.middle - middle;
        // The ray meets a box unless x, y or its own normal is a separating axis.
        bool is_met = all(lessThanEqual(abs(offset), blocker.size + abs(half_ray)))
            && abs(cross2(half_ray, offset)) <= dot(blocker.size, abs(half_ray.yx));
        is_blocked = is_met && blocker.skip == node + 1 && blocks(blocker.edge, from, to, slop);
        search.hider = is_blocked ? blocker.edge : search.hider;
        node = is_met ? node + 1 : blocker.skip;
    }
    int verdict = is_blocked ? BLOCKED : node < nodes.y ? UNFINISHED : CLEAR;
    search.budget = budget;
    search.blocker = verdict == UNFINISHED ? node : 0;
    return verdict;
}
