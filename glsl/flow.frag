// The direction at each pixel p, from its parent (end of section 4.2). The map's gradient is
// g = unit(p - parent), and the result is g turned: u_turn.x * g + u_turn.y * left(g).

#include "common.glsl"
#include "frame.glsl"

uniform sampler2D u_map;
// The cosine and the sine of the turn from "away from the parent" to the direction that is wanted.
uniform vec2 u_turn;

out vec4 o_flow; // The direction, 0 and 1.

void main() {
    vec4 pixel = texelFetch(u_map, ivec2(gl_FragCoord.xy), 0);
    vec2 away = unit(pixel_centre(gl_FragCoord.xy) - pixel.xy);
    o_flow = vec4(pixel.w == 1.0 ? u_turn.x * away + u_turn.y * left(away) : vec2(0.0), 0.0, 1.0);
}
