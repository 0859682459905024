// Branch cuts: a ray straight up from behind each inner ring that has a door. Ray k starts at its
// anchor and has the period P_k. A straight step from a to b takes its offset off a value:
//
//     off(a, b) = sum over k of P_k * crossing(anchor_k, a, b)
//
// Without BRANCH_CUTS there are no rays, and off is 0.

#include "shaft.glsl"

#ifdef BRANCH_CUTS
uniform sampler2D u_cuts; // Where each ray starts, and its period.
uniform int u_cut_count;

// What visiting one node of a hierarchy is charged: its bound and its value loop over the cuts
// three or four times.
#define NODE_COST (1 + 4 * u_cut_count)

// 1 if the step crosses the ray from right to left, -1 if back, and otherwise 0.
float crossing(vec2 anchor, vec2 from, vec2 to) {
    float leftwards = float(to.x <= anchor.x) - float(from.x <= anchor.x);
    return leftwards * cross2(to - from, anchor - from) > 0.0 ? leftwards : 0.0;
}

// off(from, to).
float period_offset(vec2 from, vec2 to) {
    float sum = 0.0;
    for (int i = 0; i < u_cut_count; i++) {
        vec4 cut = fetch(u_cuts, i);
        sum += cut.z * crossing(cut.xy, from, to);
    }
    return sum;
}

// The sum of |P_k| over the anchors that may lie in the shaft. Two ways between the same points differ
// in offset only by the periods of the anchors between them, so by at most this if both stay in it.
float enclosed_periods(Shaft shaft) {
    float sum = 0.0;
    for (int i = 0; i < u_cut_count; i++) {
        vec4 cut = fetch(u_cuts, i);
        sum += meets(shaft, cut.xy, vec2(0.0)) ? abs(cut.z) : 0.0;
    }
    return sum;
}

// An upper bound on off(a, x) + off(x, y) + off(y, target.xy), for a and x in the box and y on the
// target. A ray that all those ways cross alike adds its own term. Any other adds |P_k| if some way
// may cross it in the direction that lowers a value.
float largest_offset(vec4 box, vec4 target) {
    vec4 way = vec4(0.5 * (box.xy + box.zw), target.xy);
    vec2 half_size = 0.5 * abs(box.zw - box.xy) + EPSILON;
    float reach = length(half_size) + distance(target.xy, target.zw);
    float sum = 0.0;
    for (int i = 0; i < u_cut_count; i++) {
        vec4 cut = fetch(u_cuts, i);
        // Unless the ray meets the box or starts near the way, all ways cross it as this one does.
        bool meets_box = abs(way.x - cut.x) <= half_size.x && way.y + half_size.y >= cut.y;
        bool is_certain = !meets_box && distance_to(way, cut.xy) > reach;
        bool may_gain = (cut.z > 0.0) == (target.x <= cut.x) && sign(cut.z) * (way.x - cut.x) >= -half_size.x;
        // A way with a bend may also cross the ray along a segment, and come back below its start.
        bool meets_target = (target.x <= cut.x) != (target.z <= cut.x);
        bool reaches_below = min(way.y - half_size.y, min(target.y, target.w)) < cut.y;
        may_gain = may_gain || ((meets_box || meets_target) && reaches_below && distance_to(way, cut.xy) <= reach);
        sum += is_certain ? cut.z * crossing(cut.xy, way.xy, way.zw) : may_gain ? abs(cut.z) : 0.0;
    }
    return sum;
}
#else
#define NODE_COST 1

float period_offset(vec2 from, vec2 to) {
    return 0.0;
}

float enclosed_periods(Shaft shaft) {
    return 0.0;
}

float largest_offset(vec4 box, vec4 target) {
    return 0.0;
}
#endif
