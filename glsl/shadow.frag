// Keeps the pixels that an edge hides from the generator. They mark the stencil.
//
// Light passes the edge's ends a and b in the directions r_a and r_b. A pixel p is hidden if
//
//     cross2(r_a, p - a) >= 0,   cross2(r_b, p - b) <= 0   and   cross2(b - a, p - a) < 0
//
// The two constants below move those three lines. Both were set by trial: they must be above the
// rounding of the products, and a pixel that is within them of a line may be judged wrongly.

#include "common.glsl"
#include "frame.glsl"

flat in vec4 v_edge;
flat in vec4 v_rays;

// A shadow is this many pixels wider than it should be, so that no light falls between two.
// What is lost beside a corner is lit again by that corner's own cone.
const float OVERLAP = 1.0 / 64.0;

// It starts this many pixels behind its edge, so that a pixel on the edge stays lit.
const float SETBACK = 1.0 / 160.0;

void main() {
    vec2 p = pixel_centre(gl_FragCoord.xy);
    vec2 inside = vec2(cross2(v_rays.xy, p - v_edge.xy), -cross2(v_rays.zw, p - v_edge.zw));
    // Where light grazes an edge, the widened sides would meet far in front of its nearer end.
    float past = max(dot(v_rays.xy, p - v_edge.xy), dot(v_rays.zw, p - v_edge.zw));
    bool is_between = min(inside.x, inside.y) >= (past >= 0.0 ? -OVERLAP * u_step : 0.0);
    if (!is_between || cross2(unit(v_edge.zw - v_edge.xy), p - v_edge.xy) > -SETBACK * u_step) {
        discard;
    }
}
