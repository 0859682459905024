// Opens the pixels of free space: every other pixel keeps depth 0, which nothing passes.

#include "common.glsl"
#include "frame.glsl"

uniform sampler2D u_triangles; // One vertex in each entry.

void main() {
    gl_Position = to_clip(fetch(u_triangles, gl_VertexID).xy);
    gl_Position.z = 0.99;
}
