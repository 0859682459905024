// One clipped cone (Appendix A.1) or elongated cone (A.2): u_label + |p - parent| at each pixel p
// that the generator sees. The depth test keeps the lowest.

#include "frame.glsl"
#include "generator.glsl"

// A corner's neighbours along the boundary, the previous and the next. Both are the generator
// itself if it stands free.
uniform vec4 u_neighbours;

out vec4 o_map; // The parent, the distance, and 1 for "reached".

// Depth is distance over this power of two, which loses no bits. It is a generous cap: a distance
// of some 2,000 diagonals would fail the depth test.
const float FAR = 4096.0;

// Whether p is on the free side of a line through the generator. A pixel on the line may lie a
// little behind it, by rounding. The allowance is the SETBACK of `shadow.frag`.
bool is_in_front(vec2 direction, vec2 p) {
    return cross2(unit(direction), p - u_generator.xy) > -u_step / 160.0;
}

// The generator's own edges cast no shadow, so they clip the cone here.
bool shines_on(vec2 p) {
    if (!is_point()) {
        return is_in_front(u_generator.zw - u_generator.xy, p);
    }
    vec2 before = u_generator.xy - u_neighbours.xy;
    vec2 after = u_neighbours.zw - u_generator.xy;
    // The two faces of a thin wall have no side between them, so its tip shines everywhere.
    bool is_reflex = cross2(before, after) <= 0.0 || before == -after;
    return is_reflex ? is_in_front(before, p) || is_in_front(after, p)
                     : is_in_front(before, p) && is_in_front(after, p);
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
