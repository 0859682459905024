// A shaft: a convex region round all rays from a segment to a square (Haines and Wallace, "Shaft
// culling for efficient ray-cast radiosity"). With x = dot(axis, p - origin) and
// y = cross2(axis, p - origin), it is the points p of a box that have
//
//     |y| <= width + spread * x

#include "common.glsl"

struct Shaft {
    vec4 box;     // The lower left corner, and the upper right.
    vec2 origin;  // The middle of the segment.
    vec2 axis;    // The direction to the square.
    float width;  // How far the sides are from the axis at the origin,
    float spread; // and how much further for each unit along it.
};

// The segment is taken to be `pad` larger all round. It lies in |x| <= near.x, |y| <= near.y, and the
// square in |x - d| <= far, |y| <= far, where d is the distance to its centre. So the left side is the
// line through (-near.x, near.y) and (d - far, far). If the segment is the wider of the two, or the
// square so close that run <= far, the sides are parallel.
Shaft shaft_between(vec4 segment, vec2 centre, float half_side, float pad) {
    vec4 box = vec4(min(min(segment.xy, segment.zw) - pad, centre - half_side),
        max(max(segment.xy, segment.zw) + pad, centre + half_side));
    vec2 origin = point_on(segment, 0.5);
    vec2 axis = unit(centre - origin);
    // How far the segment reaches along the axis and across it, and how far the square does.
    vec2 near = abs(vec2(dot(axis, segment.zw - origin), cross2(axis, segment.zw - origin))) + pad;
    float far = half_side * (abs(axis.x) + abs(axis.y));
    float run = distance(origin, centre) - far + near.x;
    bool is_tapered = far > near.y && run > far;
    float spread = is_tapered ? (far - near.y) / run : 0.0;
    return Shaft(box, origin, axis, is_tapered ? near.y + spread * near.x : max(near.y, far), spread);
}

// y - (width + spread * x) and -y - (width + spread * x): positive beyond the left side, and the right.
vec2 beyond_sides(Shaft shaft, vec2 p) {
    float across = cross2(shaft.axis, p - shaft.origin);
    return vec2(across, -across) - shaft.width - shaft.spread * dot(shaft.axis, p - shaft.origin);
}

// The most by which that differs between the middle of a box and its other points. Here a box is
// its middle, and half its width and height.
float reach_beyond(Shaft shaft, vec2 size) {
    return dot(size, abs(shaft.axis.yx) + shaft.spread * abs(shaft.axis));
}

// Whether the shaft may meet a box.
bool meets(Shaft shaft, vec2 middle, vec2 size) {
    vec2 beyond = beyond_sides(shaft, middle);
    return all(lessThanEqual(vec4(shaft.box.xy, middle - size), vec4(middle + size, shaft.box.zw)))
        && max(beyond.x, beyond.y) <= reach_beyond(shaft, size);
}

// Whether a box may stick out of both sides of the shaft.
bool may_span(Shaft shaft, vec2 middle, vec2 size) {
    vec2 beyond = beyond_sides(shaft, middle);
    return -min(beyond.x, beyond.y) < reach_beyond(shaft, size);
}

// Whether the edge's line leaves the shaft through both sides before the edge ends.
bool spans(Shaft shaft, vec4 edge) {
    vec2 first = beyond_sides(shaft, edge.xy);
    vec2 second = beyond_sides(shaft, edge.zw);
    return (first.x > max(second.x, 0.0) && second.y > max(first.y, 0.0))
        || (first.y > max(second.y, 0.0) && second.x > max(first.x, 0.0));
}
