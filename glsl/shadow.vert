// The visibility buffer (Appendix A.1): covers what lies behind each edge that faces the generator.
//
// OpenGL need only place a vertex to a sixteenth of a pixel. So these triangles are a little too
// large, and `shadow.frag` decides each pixel.

#include "frame.glsl"
#include "generator.glsl"

uniform sampler2D u_edges;

flat out vec4 v_edge;
flat out vec4 v_rays; // The directions in which light passes the edge's two ends.

// How many pixels too large: four times what a vertex may be off. More costs only fragments.
const float MARGIN = 0.25;

// Shadows end this far off, which is four diagonals. Their far side is two chords of about a quarter
// turn at most, so it stays well outside the floor. How exactly a vertex at infinity is clipped is
// not promised, and on SwiftShader light gets past it.
const float REACH = 8.0;

const int FRONT = 0;
const int BESIDE = 1;
const int FAR = 2;
const int MIDDLE = 3;

// Three triangles behind the edge and a strip on each side: for each vertex, its end and its kind.
const ivec2 VERTICES[15] = ivec2[](
    ivec2(0, FRONT), ivec2(1, FRONT), ivec2(1, FAR),
    ivec2(0, FRONT), ivec2(1, FAR), ivec2(0, FAR),
    ivec2(0, FAR), ivec2(1, FAR), ivec2(0, MIDDLE),
    ivec2(0, FRONT), ivec2(0, FAR), ivec2(0, BESIDE),
    ivec2(1, FRONT), ivec2(1, BESIDE), ivec2(1, FAR)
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
    int number = gl_VertexID / 15;
    vec4 edge = fetch(u_edges, number);
    ivec2 vertex = VERTICES[gl_VertexID % 15];
    vec2 end = vertex.x == 0 ? edge.xy : edge.zw;
    vec2 normal = left(unit(edge.zw - edge.xy));
    vec2 outwards = vertex.y == FRONT ? normal : (vertex.x == 0 ? -1.0 : 1.0) * left(ray(end));
    v_edge = edge;
    v_rays = vec4(ray(edge.xy), ray(edge.zw));
    vec2 p = end + MARGIN * u_step * (outwards - ray(end));
    if (!casts_shadow(edge)) {
        p = vec2(REACH);
    } else if (vertex.y == FAR) {
        p += REACH * ray(end);
    } else if (vertex.y == MIDDLE) {
        // Close to the generator an edge hides nearly half the plane, and the two rays cancel.
        p += REACH * unit(v_rays.xy + v_rays.zw - 0.01 * normal);
    }
    gl_Position = to_clip(p);
}
