// Tables, and the plane geometry that every pass uses.

// A table is a texture that is read row by row.
const int TABLE_WIDTH = 1024;

// A ray starts this far inside free space, so that the edge it starts on does not block it.
// Coordinates are at most 1, where floats are 2^-24 apart, so it is some thirty roundings.
const float EPSILON = 2e-6;

// What a pass writes to w when it is done. Neither is zero, which is what a draw that never ran leaves.
const float FOUND = 1.0;
const float NOTHING = 0.5;

vec4 fetch(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & (TABLE_WIDTH - 1), index >> 10), 0);
}

// What is read outside a texture is otherwise undefined.
vec4 texel_or_zero(sampler2D image, ivec2 pixel) {
    ivec2 inside = min(pixel, textureSize(image, 0) - 1);
    return pixel == inside ? texelFetch(image, inside, 0) : vec4(0.0);
}

// The entry of a list that a fragment stands for.
// Entries run up the columns of strips four pixels high, so that pixels that are shaded side by side
// hold entries that follow each other.
int entry_at(vec2 fragment) {
    ivec2 pixel = ivec2(fragment);
    return 4 * ((pixel.y >> 2) * TABLE_WIDTH + pixel.x) + (pixel.y & 3);
}

float cross2(vec2 u, vec2 v) {
    return u.x * v.y - u.y * v.x;
}

// Turned a quarter turn counter-clockwise.
vec2 left(vec2 v) {
    return vec2(-v.y, v.x);
}

vec2 unit(vec2 v) {
    return v * inversesqrt(max(dot(v, v), 1e-30));
}

// dot(p - a, b - a) / |b - a|^2 for the segment from a to b: where the foot of p lies on its line.
// Zero if it has no length.
float along(vec4 segment, vec2 p) {
    vec2 v = segment.zw - segment.xy;
    return dot(p - segment.xy, v) / max(dot(v, v), 1e-30);
}

vec2 point_on(vec4 segment, float t) {
    return segment.xy + t * (segment.zw - segment.xy);
}

float distance_to(vec4 segment, vec2 p) {
    return distance(p, point_on(segment, clamp(along(segment, p), 0.0, 1.0)));
}
