// The generator that gl-paper is drawing: a point, or a stretch of a segment (Appendix A).

#include "common.glsl"

uniform vec4 u_generator; // Its two ends, which are the same for a point.
uniform vec2 u_stretch;   // The fractions of a segment between two critical points.
uniform float u_label;    // Its own distance.

bool is_point() {
    return u_generator.xy == u_generator.zw;
}

// The point of the generator that p is measured from, and how far along it that is.
// A point beyond a segment's stretch has none: the ends of a segment are generators themselves.
bool find_parent(vec2 p, out vec2 parent, out float t) {
    t = along(u_generator, p);
    parent = point_on(u_generator, t);
    return is_point() || (t >= u_stretch.x && t <= u_stretch.y);
}

// The height of the cone, or of the elongated cone, above its generator.
float cone(vec2 p, vec2 parent) {
    return distance(p, parent);
}
