// Whether a boundary edge stands between two points.

#include "common.glsl"

// `ray_origin` is never further than this from the point that it stands for: it moves at most
// 32 EPSILON along an edge and one across, and the rest is for rounding.
const float ORIGIN_SHIFT = 40.0 * EPSILON;

// Where a ray towards `other` starts from the point a fraction t along a segment.
// `corner` describes the segment's start: the direction into free space, and 1 if it is reflex.
vec2 ray_origin(vec4 segment, float t, vec3 corner, vec2 other) {
    if (t > 0.0) {
        // Too near a sharp corner, the epsilon offset would carry the ray origin out through the other edge.
        // At 32 EPSILON from the corner it stays inside any angle above atan(1 / 32), or 1.8 degrees.
        float clear = min(32.0 * EPSILON / distance(segment.xy, segment.zw), 0.5);
        return point_on(segment, clamp(t, clear, 1.0 - clear)) + EPSILON * left(unit(segment.zw - segment.xy));
    }
    // Round the tip of a thin wall, the ray origin must also be on the right face.
    vec2 aside = left(corner.xy) * sign(cross2(corner.xy, other - segment.xy));
    return segment.xy + EPSILON * (corner.xy + 0.5 * corner.z * aside);
}

// The ray between a point of one segment and a point of another, each given as for `ray_origin`.
// Along a thin wall, only one of the two may know which face the ray is on, so each looks at the
// other's ray origin.
vec4 ray_between(vec4 first, float s, vec3 first_corner, vec4 second, float t, vec3 second_corner) {
    vec2 to = ray_origin(second, t, second_corner, ray_origin(first, s, first_corner, point_on(second, t)));
    return vec4(ray_origin(first, s, first_corner, to), to);
}

// Whether the ray leaves free space through the edge, and ends more than `slop` from it.
//
// The ray's line crosses the edge if the edge starts on its right and ends on its left. An end that
// is on the line counts as left for both of its edges, so no line slips between two.
//
// The crossing is past `from` if that is in front of the edge, and short of `to` if that is behind.
// Those signs are noise where the ray grazes the edge. There the edge's place along the ray decides,
// or else a ray could enter an obstacle along one edge and go on through the next obstacle.
bool blocks(vec4 edge, vec2 from, vec2 to, float slop) {
    // The products are compared and not subtracted. A compiler may fuse a product into a subtraction,
    // and do so differently for the two edges that share an end.
    vec2 ray = to - from;
    bvec2 is_left = greaterThanEqual(ray.x * (edge.yw - from.y), ray.y * (edge.xz - from.x));

    // How far along the ray the edge's nearer and further ends lie.
    vec2 heading = unit(ray);
    vec2 ends = vec2(dot(edge.xy - from, heading), dot(edge.zw - from, heading));
    float near = min(ends.x, ends.y);
    float far = max(ends.x, ends.y);
    float span = dot(ray, heading);
    bool is_past_start = near > ORIGIN_SHIFT;
    bool is_short_of_end = far < span - ORIGIN_SHIFT;

    vec2 direction = unit(edge.zw - edge.xy);
    float before = cross2(direction, from - edge.xy);
    float after = cross2(direction, to - edge.xy);
    // A ray from one end of an edge to the other runs along it, unless it plainly crosses.
    bool is_plain = is_past_start || is_short_of_end || before - after > 0.5 * EPSILON;
    return !is_left.x && is_left.y && far >= 0.0 && near <= span && is_plain
        && (is_past_start || before >= 0.0) && (is_short_of_end || after < 0.0) && distance_to(edge, to) >= slop;
}

// Whether a gate is too short for its ends to be offset: each moves by about EPSILON, so they could
// pass each other. Such a gate is open, unless its ends are the same point, as on the two faces of a
// door line.
bool is_hairline(float gate) {
    return gate > 0.0 && gate < 4.0 * EPSILON;
}
