// The map: at each pixel p, the least value(g, p) of `tree.glsl` over the generators g that p sees.
// Only the candidates of its tile are tried, in the order of their lower bounds, until a bound is
// above the least value so far.

#include "frame.glsl"
#include "tree.glsl"

// Two entries each: the segment; then the corner, as `ray_origin` takes it, and the label.
uniform sampler2D u_generators;
// The generator, its first blocker and the one after its last, and a lower bound on its values
// in the tile. Each tile's follow each other, from the least bound up.
uniform sampler2D u_candidates;
uniform sampler2D u_lists;    // For each tile, row by row: its first candidate and the one after its last.
uniform int u_columns;        // How many tiles a row has.
uniform int u_side;           // A tile's side, in pixels.
uniform sampler2D u_floor;    // The result of `ceiling.frag`,
uniform sampler2D u_ceilings; // and that of `coarsen.frag` for the tiles.
uniform vec2 u_corner;        // Which pixel of `u_floor` is this buffer's first.
uniform sampler2D u_state;    // This pass's own result, if it is being taken up again.
uniform int u_resumes;

out vec4 o_map; // The parent, the distance, and FOUND or NOTHING; or a suspended search.

// Goes on through the candidates before `end`. Their bounds hold for value(g, p) - `shift`, where
// `shift` is the offset from p to the tile's centre. `best` is a generator.
void search_list(vec2 p, int end, float shift, inout Search search) {
    while (search.next < end && search.budget > 0) {
        vec4 candidate = vec4(0.0);
        vec4 shape = vec4(0.0);
        vec4 corner = vec4(0.0);
        float t = 0.0;
        float value = 0.0;
        bool is_lower = false;
        while (search.next < end && search.budget > 0 && !is_lower) {
            search.budget -= NODE_COST;
            candidate = fetch(u_candidates, search.next);
            shape = fetch(u_generators, 2 * int(candidate.x));
            corner = fetch(u_generators, 2 * int(candidate.x) + 1);
            t = foot(shape, p);
            value = value_at(p, shape, t, corner.w);
            is_lower = t < 1.0 && value < search.bound;
            search.next = is_lower ? search.next : candidate.w + shift > search.bound ? end : search.next + 1;
        }
        if (is_lower) {
            // A pixel on the boundary may lie a little outside it.
            int verdict = sight(ray_origin(shape, t, corner.xyz, p), p, u_step / 64.0, ivec2(candidate.yz), search);
            if (verdict == CLEAR) {
                search.best = int(candidate.x);
                search.bound = value;
            }
            search.next += int(verdict != UNFINISHED);
        }
    }
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec2 tile = ivec2(gl_FragCoord.xy / float(u_side));
    vec2 list = fetch(u_lists, tile.y * u_columns + tile.x).xy;
    bool is_floor = texelFetch(u_floor, pixel + ivec2(u_corner), 0).w == FOUND;
    o_map = is_floor ? vec4(-1.0, 1e29, list.x, -1.0) : vec4(0.0, 0.0, 0.0, NOTHING);
    if (u_resumes == 1) {
        o_map = texelFetch(u_state, pixel, 0);
    }
    if (o_map.w < 0.0) {
        vec2 p = pixel_centre(gl_FragCoord.xy);
        vec2 centre = texelFetch(u_ceilings, tile + ivec2(u_corner) / u_side, 0).xy;
        Search search = resumed(o_map);
        search_list(p, int(list.y), period_offset(p, centre), search);
        if (search.next < int(list.y)) {
            o_map = suspended(search);
        } else {
            vec4 shape = fetch(u_generators, 2 * max(search.best, 0));
            o_map = vec4(point_on(shape, foot(shape, p)), search.bound, search.best >= 0 ? FOUND : NOTHING);
        }
    }
}
