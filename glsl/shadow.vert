// The visibility buffer (Appendix A.1): marks the stencil behind each edge that faces the generator.

#include "frame.glsl"
#include "generator.glsl"

uniform sampler2D u_edges;

// Shadows are about this many pixels wider than they should be, so that no light falls between two.
// What is lost beside a corner is lit again by that corner's own cone.
const float OVERLAP = 1.0 / 64.0;

// For each vertex of the two triangles: which end of the edge, and whether at infinity.
const ivec2 QUAD[6] = ivec2[](ivec2(0, 0), ivec2(1, 0), ivec2(1, 1), ivec2(0, 0), ivec2(1, 1), ivec2(0, 1));

// The direction in which light passes p.
vec2 ray(vec2 p) {
    return is_point() ? unit(p - u_generator.xy) : left(unit(u_generator.zw - u_generator.xy));
}

// Between two critical points one edge is nearest all the way (Appendix A.2), so only the edges
// across the middle of the stretch cast shadows.
bool casts_shadow(vec4 edge) {
    vec2 light = point_on(u_generator, 0.5 * (u_stretch.x + u_stretch.y));
    bool faces = cross2(unit(edge.zw - edge.xy), light - edge.xy) > 0.1 * NUDGE;
    if (is_point()) {
        return faces;
    }
    return faces && cross2(ray(light), edge.xy - light) <= 0.0 && cross2(ray(light), edge.zw - light) > 0.0;
}

void main() {
    vec4 edge = fetch(u_edges, gl_VertexID / 6);
    ivec2 vertex = QUAD[gl_VertexID % 6];
    vec2 end = vertex.x == 0 ? edge.xy : edge.zw;
    // The end moves outwards and a little back, but never to the front: the edge itself stays lit.
    vec2 direction = unit(edge.zw - edge.xy);
    float side = vertex.x == 0 ? -1.0 : 1.0;
    vec2 outwards = side * left(ray(end));
    outwards = dot(outwards, left(direction)) <= 0.0 ? outwards : 2.5 * side * direction;
    end += OVERLAP * u_step * (outwards - 0.4 * left(direction));
    if (!casts_shadow(edge)) {
        gl_Position = vec4(2.0, 2.0, 0.0, 1.0);
    } else {
        gl_Position = vertex.y == 0 ? to_clip(end, 1.0) : to_clip(ray(end), 0.0);
    }
}
