// Reads the distance at the vertices and at the ends of gates from the pixels of the cone buffer,
// as section 4.2 does. It takes the place of `probe.frag`. The reading is that of the nearest of the
// nine pixels round the point that is in its sight, so it is off by up to 1.5 * sqrt(2) pixels.

#include "frame.glsl"
#include "generator.glsl"
#include "sight.glsl"

uniform sampler2D u_probes; // As for `probe.frag`.
uniform int u_probe_count;
uniform sampler2D u_edges;
uniform int u_edge_count;
uniform sampler2D u_map;

out vec4 o_reading; // As for `probe.frag`.

// Cell `i` of the nine round `own`.
ivec2 neighbour(ivec2 own, int i) {
    return clamp(own + ivec2(i % 3, i / 3) - 1, ivec2(0), textureSize(u_map, 0) - 1);
}

// A bit for each of the nine whose centre lies beyond an edge, such as a thin wall that ends at `from`.
int hidden_cells(vec2 from, vec3 corner, ivec2 own) {
    int hidden = 0;
    for (int index = 0; index < u_edge_count; index++) {
        vec4 edge = fetch(u_edges, index);
        if (distance_to(edge, from) < 3.0 * u_step) {
            for (int i = 0; i < 9; i++) {
                vec2 p = pixel_centre(vec2(neighbour(own, i)) + 0.5);
                bool is_beyond = blocks(edge, ray_origin(from.xyxy, 0.0, corner, p), p, 0.0);
                // The rasteriser may have put a centre that is all but on the edge on either side.
                hidden |= int(is_beyond || distance_to(edge, p) < u_step / 16.0) << i;
            }
        }
    }
    return hidden;
}

void main() {
    int index = min(entry_at(gl_FragCoord.xy), u_probe_count - 1);
    vec4 probe = fetch(u_probes, 2 * index);
    vec3 corner = fetch(u_probes, 2 * index + 1).xyz;

    // The point is on the boundary, so its own pixel may be outside. The nearest in sight is read.
    ivec2 own = ivec2(floor((probe.xy - u_origin) / u_step + 0.5));
    vec4 pixel = vec4(0.0);
    vec2 centre = probe.xy + 4.0 * u_step;
    int hidden = hidden_cells(probe.xy, corner, own);
    for (int i = 0; i < 9; i++) {
        ivec2 cell = neighbour(own, i);
        vec4 other = texelFetch(u_map, cell, 0);
        vec2 p = pixel_centre(vec2(cell) + 0.5);
        bool is_in_sight = dot(p - probe.xy, corner.xy) >= 0.0 && (hidden >> i & 1) == 0;
        if (other.w == 1.0 && is_in_sight && distance(p, probe.xy) < distance(centre, probe.xy)) {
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
