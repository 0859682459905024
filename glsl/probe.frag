// Reads the cone at the vertices and at the ends of gates (section 4.2), one fragment for each,
// since they do not lie on the centres of pixels. A probe at p is lowered if no edge blocks the ray
// from its parent, and u_label + |p - parent| is below its distance so far.

#include "generator.glsl"
#include "sight.glsl"

uniform sampler2D u_probes; // Two entries each: (point, distance so far, 0), then its corner.
uniform int u_probe_count;
uniform sampler2D u_edges;
uniform int u_edge_count;
uniform vec3 u_corner;      // The generator's own corner, as `ray_origin` takes it.
uniform int u_opens_hairlines;

out vec4 o_reading; // How far along the generator the parent is, the cone's height, 0, and 1 if lower or else 0.5.

void main() {
    o_reading = vec4(0.0, 0.0, 0.0, 0.5);
    int index = min(entry_at(gl_FragCoord.xy), u_probe_count - 1);
    vec4 probe = fetch(u_probes, 2 * index);
    vec2 parent;
    float t;
    if (!find_parent(probe.xy, parent, t) || u_label + cone(probe.xy, parent) >= probe.z) {
        return;
    }
    vec4 ray = ray_between(u_generator, t, u_corner, probe.xyxy, 0.0, fetch(u_probes, 2 * index + 1).xyz);
    bool is_open = u_opens_hairlines == 1 && is_hairline(distance(parent, probe.xy));
    for (int edge = 0; edge < u_edge_count && !is_open; edge++) {
        if (blocks(fetch(u_edges, edge), ray.xy, ray.zw, 0.0)) {
            return;
        }
    }
    o_reading = vec4(t, cone(probe.xy, parent), 0.0, 1.0);
}
