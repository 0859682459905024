// Hands a tile's candidates down to its four quarters, one fragment for each candidate and quarter.
//
// A candidate is a generator that may be some pixel's parent, with the stretch of the blockers'
// hierarchy that may stand in its way. It is dropped if the quarter lies in no direction that it
// can be a parent in, if it is above the quarter's ceiling, or if one edge hides all the quarter
// from it. Every test errs on the side of keeping it, so the map is what a search of all
// generators would give.
//
// Take the quarter as a square with centre c and half side h. Let the generator start at a with the
// label L, let q be its point nearest to c, and u = unit(c - q). With `off` and P_k as in
// `branch_cuts.glsl`, it gives each p of the square a value v(p) with
//
//     v(p) - off(p, c) >= L + |c - q| - off(a, q) - off(q, c) - E - h * (|u.x| + |u.y|)
//
// where E is the sum of |P_k| over the anchors in the shaft. The right side is `least`, and is
// what is compared with the ceiling.

#include "frame.glsl"
#include "tree.glsl"

// The generator, the first blocker and the one after the last, and the tile's place in a table.
uniform sampler2D u_candidates;
uniform int u_candidate_count;
uniform sampler2D u_generators; // As for `gather.frag`.
uniform sampler2D u_ceilings;   // The result of `coarsen.frag` for the quarters.
uniform int u_side;             // A quarter's side, in pixels.

// The first blocker and the one after the last, a lower bound on the values in the quarter, and
// FOUND; or NOTHING if the candidate is dropped.
out vec4 o_candidate;

// How many blockers one fragment may visit. After the second number it keeps all that are left, and
// looks only for one that spans the shaft, which is much quicker. Both were set by trial and affect
// only speed: larger ones cost more here, and smaller ones leave more for `gather.frag`.
const int CULL_BUDGET = 256;
const int NARROWING_BUDGET = 32;

// Blockers are searched only for tiles of up to this side, in pixels. Nearly all shafts to larger
// ones hold many edges, and none that spans them. Set by trial; it affects only speed.
const int LARGEST_SEARCHED = 32;

// The least and the greatest of dot(direction, p - origin) over the points p of a square.
vec2 extent(vec2 origin, vec2 direction, vec2 centre, float half_side) {
    return dot(direction, centre - origin) + vec2(-1.0, 1.0) * half_side * (abs(direction.x) + abs(direction.y));
}

// Whether a point of the square can have its parent on the generator, and in which `part` of it.
bool faces(vec4 shape, vec4 wedge, vec2 centre, float half_side, out vec4 part) {
    vec2 v = shape.zw - shape.xy;
    vec2 t = extent(shape.xy, v, centre, half_side) / max(dot(v, v), 1e-30);
    part = vec4(point_on(shape, clamp(t.x, 0.0, 1.0)), point_on(shape, clamp(t.y, 0.0, 1.0)));
    bool faces_edge = t.x < 1.0 && t.y > 0.0 && extent(shape.xy, left(v), centre, half_side).y >= 0.0;
    bool faces_corner = t.x <= 0.0 && extent(shape.xy, wedge.xy, centre, half_side).x <= 0.0
        && extent(shape.xy, wedge.zw, centre, half_side).x <= 0.0;
    return faces_edge || faces_corner;
}

// Narrows `blockers` to the edges that may block a ray from `part` to the square. Returns false if
// one of them blocks all such rays.
bool may_see(Shaft shaft, vec4 part, vec2 centre, float half_side, float pad, inout ivec2 blockers) {
    ivec2 kept = ivec2(blockers.y, 0);
    int node = blockers.x;
    bool is_hidden = false;
    for (int visits = 0; visits < CULL_BUDGET && node < blockers.y && !is_hidden; visits++) {
        Blocker blocker = blocker_at(node);
        vec4 edge = blocker.edge;
        bool is_narrowing = visits < NARROWING_BUDGET;
        bool is_met = meets(shaft, blocker.middle, blocker.size)
            && (is_narrowing || may_span(shaft, blocker.middle, blocker.size));
        bool is_edge = is_met && blocker.skip == node + 1;

        // How far the rays' starts and ends are in front of the edge, at least and at most.
        vec2 normal = left(unit(edge.zw - edge.xy));
        vec2 heights = vec2(dot(normal, part.xy - edge.xy), dot(normal, part.zw - edge.xy));
        vec2 starts = vec2(min(heights.x, heights.y) - pad, max(heights.x, heights.y) + pad);
        vec2 ends = extent(edge.xy, normal, centre, half_side);
        // A ray that enters free space through an edge has left it through another.
        bool parts_them = (starts.x > 0.0 && ends.y < 0.0) || (starts.y < 0.0 && ends.x > 0.0);
        is_hidden = is_edge && parts_them && spans(shaft, edge);
        if (!is_narrowing || (is_edge && starts.y >= 0.0 && ends.x < 0.0)) {
            kept = ivec2(min(kept.x, node), is_narrowing ? node + 1 : blockers.y);
        }
        node = is_met ? node + 1 : blocker.skip;
    }
    blockers = kept;
    return !is_hidden;
}

void main() {
    int index = min(entry_at(gl_FragCoord.xy), 4 * u_candidate_count - 1);
    ivec4 candidate = ivec4(fetch(u_candidates, index >> 2));
    ivec2 tile = ivec2(candidate.w & (TABLE_WIDTH - 1), candidate.w >> 10);
    vec4 quarter = texel_or_zero(u_ceilings, 2 * tile + ivec2(index & 1, (index >> 1) & 1));
    vec4 shape = fetch(u_generators, 2 * candidate.x);
    float label = fetch(u_generators, 2 * candidate.x + 1).w;
    vec4 wedge = fetch(u_wedges, candidate.x);

    // The rasteriser may give the floor a pixel that is a sixteenth outside it.
    float pad = u_step / 16.0 + ORIGIN_SHIFT;
    float half_side = 0.5 * float(u_side - 1) * u_step + pad;
    vec2 centre = quarter.xy;
    vec4 part;
    bool is_kept = faces(shape, wedge, centre, half_side, part) && quarter.w == FOUND;

    Shaft shaft = shaft_between(part, centre, half_side, pad);
    vec2 nearest = point_on(part, clamp(along(part, centre), 0.0, 1.0));
    float at_centre = label + distance(nearest, centre) - period_offset(shape.xy, nearest)
        - period_offset(nearest, centre) - enclosed_periods(shaft);
    // The distance from a segment is convex, so it stays above its tangent at the centre.
    float least = at_centre + extent(centre, unit(centre - nearest), centre, half_side).x;
    is_kept = is_kept && least <= quarter.z + pad + EPSILON * abs(label);

    ivec2 blockers = candidate.yz;
    if (is_kept && u_side <= LARGEST_SEARCHED) {
        is_kept = may_see(shaft, part, centre, half_side, pad, blockers);
    }
    // A looser bound than `least`, as |u.x| + |u.y| <= sqrt(2), but one that puts the likeliest parents first.
    o_candidate = vec4(blockers, at_centre - 1.415 * half_side, is_kept ? FOUND : NOTHING);
}
