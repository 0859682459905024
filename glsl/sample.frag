// Reads the map at any points, one fragment for each. Lanes are traced from these readings, so they
// do not depend on the pixels.

#include "lowest.glsl"

// Three entries each: the point, and a direction that the parent must lie in or zero; then the
// feature to leave out or -1, the first raise and the ceiling; then the search.
uniform sampler2D u_tasks;
uniform int u_task_count;

// The feature, 0, its value, and FOUND or NOTHING; or a suspended search. A feature is twice a
// generator's number, plus 1 for its edge and not its corner.
out vec4 o_sample;

vec4 place;
vec4 options;

// The back of an edge is left out, since on a thin wall it ties with the front.
bool is_wanted(int generator, vec4 shape, float t) {
    bool is_in_front = t == 0.0 || cross2(shape.zw - shape.xy, place.xy - shape.xy) >= 0.0;
    return is_in_front && 2 * generator + int(t > 0.0) != int(options.x) && dot(point_on(shape, t) - place.xy, place.zw) >= 0.0;
}

void main() {
    int index = min(entry_at(gl_FragCoord.xy), u_task_count - 1);
    place = fetch(u_tasks, 3 * index);
    options = fetch(u_tasks, 3 * index + 1);
    Search search = resumed(fetch(u_tasks, 3 * index + 2));
    if (find_lowest(place.xy, options.y, options.z, search)) {
        int node = max(search.best, 0);
        float feature = 2.0 * fetch(u_nodes, node).z + float(foot(fetch(u_shapes, node), place.xy) > 0.0);
        o_sample = vec4(feature, 0.0, search.bound, search.best >= 0 ? FOUND : NOTHING);
    } else {
        o_sample = suspended(search);
    }
}
