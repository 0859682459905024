// The umbra of an edge: the points from which it hides all of a target. They lie in front of the edge,
// and between the two innermost rays from the target through its ends. Each of those three
// half-planes is drawn in by ORIGIN_SHIFT, since `sight` tests rays whose ends have moved that far.
//
// What hides one generator mostly hides its neighbours too. So a search keeps the umbra of the last
// edge that was in its way, and skips every node that lies inside.

#include "sight.glsl"

// Three half-planes. A point p is in one if dot(xy, p) > z, so one that is all zero is empty.
struct Umbra {
    vec3 front;
    vec3 first;
    vec3 second;
};

vec3 half_plane(vec2 normal, vec2 through) {
    return vec3(normal, dot(normal, through) + ORIGIN_SHIFT);
}

// The half-plane on the left (1) or the right (-1) of all rays from the target through `end`, even
// if the target is shifted. At a distance d from `end`, a shift by ORIGIN_SHIFT turns a ray by about
// ORIGIN_SHIFT / d, so the half-plane's line is turned inwards by `angle_error`, which is twice that. Where
// `angle_error` is no small angle, the half-plane is empty.
vec3 beside_rays(vec4 target, vec2 end, float side) {
    vec4 rays = end.xyxy - target;
    vec2 ray = unit(side * cross2(rays.xy, rays.zw) > 0.0 ? rays.zw : rays.xy);
    float angle_error = 2.0 * ORIGIN_SHIFT / max(distance_to(target, end), EPSILON);
    return angle_error < 0.5 ? half_plane(side * left(ray) - angle_error * ray, end) : vec3(0.0);
}

// It is empty unless the whole target lies behind the edge.
Umbra umbra_of(vec4 edge, vec4 target) {
    vec2 normal = left(unit(edge.zw - edge.xy));
    bool is_behind = max(dot(normal, target.xy - edge.xy), dot(normal, target.zw - edge.xy)) < -ORIGIN_SHIFT;
    return Umbra(is_behind ? half_plane(normal, edge.xy) : vec3(0.0), beside_rays(target, edge.xy, -1.0),
        beside_rays(target, edge.zw, 1.0));
}

bool is_inside(vec3 side, vec4 box) {
    vec4 parts = side.xyxy * box;
    return min(parts.x, parts.z) + min(parts.y, parts.w) > side.z;
}

// Whether the box that has these two opposite corners lies in the umbra.
bool hides(Umbra umbra, vec4 box) {
    return is_inside(umbra.front, box) && is_inside(umbra.first, box) && is_inside(umbra.second, box);
}
