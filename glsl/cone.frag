// One clipped cone (Appendix A.1) or elongated cone (A.2). The depth test keeps the lowest.

#include "frame.glsl"
#include "generator.glsl"

// A corner's neighbours along the boundary, the previous and the next. Both are the generator
// itself if it stands free.
uniform vec4 u_neighbours;

out vec4 o_map; // The parent, the distance, and 1 for "reached".

// Depth is distance over this power of two, which loses no bits.
const float FAR = 4096.0;

// Whether p is on the free side of an edge that starts or ends at the generator. The edge itself
// counts as free; its line beyond `far_end` does not.
bool is_in_front(vec2 direction, vec2 far_end, vec2 p) {
    vec2 offset = p - u_generator.xy;
    float margin = u_step / 32.0;
    bool is_beside = dot(far_end - p, offset) >= 0.0;
    return cross2(unit(direction), offset) > (is_beside ? -margin : margin);
}

// The generator's own edges cast no shadow, so they clip the cone here.
bool shines_on(vec2 p) {
    if (!is_point()) {
        return cross2(unit(u_generator.zw - u_generator.xy), p - u_generator.xy) > -u_step / 32.0;
    }
    vec2 before = u_generator.xy - u_neighbours.xy;
    vec2 after = u_neighbours.zw - u_generator.xy;
    bool first = is_in_front(before, u_neighbours.xy, p);
    bool second = is_in_front(after, u_neighbours.zw, p);
    if (before == vec2(0.0) && after == vec2(0.0)) {
        return true;
    }
    // Straight ahead of the tip of a thin wall is in front of neither face.
    bool is_ahead = dot(before, p - u_generator.xy) > 0.0 && dot(after, p - u_generator.xy) < 0.0;
    return cross2(before, after) <= 0.0 ? first || second || is_ahead : first && second;
}

void main() {
    vec2 p = pixel_centre(gl_FragCoord.xy);
    vec2 parent;
    float t;
    if (!find_parent(p, parent, t) || !shines_on(p)) {
        discard;
    }
    float total = u_label + cone(p, parent);
    o_map = vec4(parent, total, 1.0);
    gl_FragDepth = total / FAR;
}
