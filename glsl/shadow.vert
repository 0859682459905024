// The visibility buffer (Appendix A.1): marks the stencil behind each edge that faces the generator.

#include "frame.glsl"
#include "generator.glsl"

uniform sampler2D u_edges;

// A shadow is about this many pixels wider than it should be, so that no light falls between two.
// What is lost beside a corner is lit again by that corner's own cone.
const float OVERLAP = 1.0 / 64.0;

// It starts this many pixels behind its edge, so that the rasteriser's rounding leaves the edge lit.
const float SETBACK = 1.0 / 160.0;

const int END = 0;
const int BESIDE = 1;
const int INFINITE = 2;

// Two triangles behind the edge and a strip on each side: for each vertex, its end and its kind.
const ivec2 VERTICES[12] = ivec2[](
    ivec2(0, END), ivec2(1, END), ivec2(1, INFINITE),
    ivec2(0, END), ivec2(1, INFINITE), ivec2(0, INFINITE),
    ivec2(0, END), ivec2(0, INFINITE), ivec2(0, BESIDE),
    ivec2(1, END), ivec2(1, BESIDE), ivec2(1, INFINITE)
);

// The direction in which light passes p.
vec2 ray(vec2 p) {
    return is_point() ? unit(p - u_generator.xy) : left(unit(u_generator.zw - u_generator.xy));
}

// Between two critical points one edge is nearest all the way (Appendix A.2), so only the edges
// across the middle of the stretch cast shadows.
bool casts_shadow(vec4 edge) {
    vec2 light = point_on(u_generator, 0.5 * (u_stretch.x + u_stretch.y));
    bool faces = cross2(unit(edge.zw - edge.xy), light - edge.xy) > 0.1 * EPSILON;
    if (is_point()) {
        return faces;
    }
    return faces && cross2(ray(light), edge.xy - light) <= 0.0 && cross2(ray(light), edge.zw - light) > 0.0;
}

void main() {
    int number = gl_VertexID / 12;
    vec4 edge = fetch(u_edges, number);
    ivec2 vertex = VERTICES[gl_VertexID % 12];
    vec2 end = vertex.x == 0 ? edge.xy : edge.zw;
    vec2 beside = end + OVERLAP * u_step * (vertex.x == 0 ? -1.0 : 1.0) * left(ray(end));
    if (!casts_shadow(edge)) {
        gl_Position = vec4(2.0, 2.0, 0.0, 1.0);
    } else if (vertex.y == INFINITE) {
        gl_Position = to_clip(ray(end), 0.0);
    } else if (vertex.y == BESIDE) {
        gl_Position = to_clip(beside, 1.0);
    } else {
        gl_Position = to_clip(end - SETBACK * u_step * left(unit(edge.zw - edge.xy)), 1.0);
    }
}
