// Draws the triangles of free space. Their pixels get a depth near 1; every other pixel keeps
// depth 0, which nothing passes.

#include "common.glsl"
#include "frame.glsl"

uniform sampler2D u_triangles; // One corner in each entry: its place, and its label.

// In pixels. softpipe can give a centre that lies on an edge to neither of its triangles, and in
// plans of whole numbers many do. This is far below the grid that other drivers snap vertices to.
const vec2 OFF_CENTRES = vec2(0.00017, 0.00011);

// The triangle's three corners, for `ceiling.frag`.
flat out vec3 v_first;
flat out vec3 v_second;
flat out vec3 v_third;

void main() {
    int first = gl_VertexID / 3 * 3;
    v_first = fetch(u_triangles, first).xyz;
    v_second = fetch(u_triangles, first + 1).xyz;
    v_third = fetch(u_triangles, first + 2).xyz;
    gl_Position = to_clip(fetch(u_triangles, gl_VertexID).xy + OFF_CENTRES * u_step);
    gl_Position.z = 0.99;
}
