// Reads the distance at the vertices and at the ends of gates from the pixels of the cone buffer,
// as section 4.2 does. It takes the place of `probe.frag`, and is off by up to a pixel or two.

#include "frame.glsl"
#include "generator.glsl"

uniform sampler2D u_probes; // As for `probe.frag`.
uniform int u_probe_count;
uniform sampler2D u_map;

out vec4 o_reading; // As for `probe.frag`.

void main() {
    int index = min(entry_at(gl_FragCoord.xy), u_probe_count - 1);
    vec4 probe = fetch(u_probes, 2 * index);
    vec2 inwards = fetch(u_probes, 2 * index + 1).xy;

    // The point is on the boundary, so its own pixel may be outside. The nearest on its side is read.
    ivec2 own = ivec2(floor((probe.xy - u_origin) / u_step + 0.5));
    vec4 pixel = vec4(0.0);
    vec2 centre = probe.xy + 4.0 * u_step;
    for (int i = 0; i < 9; i++) {
        ivec2 cell = clamp(own + ivec2(i % 3, i / 3) - 1, ivec2(0), textureSize(u_map, 0) - 1);
        vec4 other = texelFetch(u_map, cell, 0);
        vec2 p = pixel_centre(vec2(cell) + 0.5);
        if (other.w == 1.0 && dot(p - probe.xy, inwards) >= 0.0 && distance(p, probe.xy) < distance(centre, probe.xy)) {
            pixel = other;
            centre = p;
        }
    }

    vec2 parent;
    float t;
    bool is_from_generator = find_parent(centre, parent, t) && distance(parent, pixel.xy) < EPSILON;
    bool is_lower = pixel.w == 1.0 && is_from_generator && pixel.z < probe.z;
    o_reading = vec4(t, max(pixel.z - u_label, 0.0), 0.0, is_lower ? 1.0 : 0.5);
}
