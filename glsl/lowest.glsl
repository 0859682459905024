// The map at one point p: the least value(g, p) of `tree.glsl` over the generators g that p sees.
//
// The search skips each node whose lower bound is not below `bound`, so it is quick only if that
// is tight. It starts with a guess, and starts again whenever it finds nothing below it:
//
//     bound after k raises = guess + raise * (2^k - 1)
//
// A bad guess costs only time. `best` is a node of the hierarchy, or -1 - k until one is found.

#include "tree.glsl"
#include "umbra.glsl"

// The file that includes this one says which generators count. `t` is how far along the parent is.
bool is_wanted(int generator, vec4 shape, float t);

// Goes on with a search, and tells whether it is finished. The first raise is `raise`, and no value
// is above `ceiling`.
bool find_lowest(vec2 p, float raise, float ceiling, inout Search search) {
    bool is_finished = false;
    while (!is_finished && search.budget > 0) {
        vec4 shape = vec4(0.0);
        vec4 entry = vec4(0.0);
        float t = 0.0;
        float value = 0.0;
        bool is_candidate = false;
        Umbra umbra = umbra_of(search.hider, p.xyxy);
        while (search.next < u_node_count && search.budget > 0 && !is_candidate) {
            search.budget -= NODE_COST;
            shape = fetch(u_shapes, search.next);
            entry = fetch(u_nodes, search.next);
            bool may_win = lower_bound(shape, entry.x, p.xyxy) < search.bound && !hides(umbra, shape);
            t = foot(shape, p);
            value = value_at(p, shape, t, entry.x);
            is_candidate = may_win && entry.z >= 0.0 && t < 1.0 && value < search.bound && is_wanted(int(entry.z), shape, t);
            search.next = is_candidate ? search.next : may_win ? search.next + 1 : int(entry.y);
        }
        if (is_candidate) {
            vec2 from = ray_origin(shape, t, fetch(u_corners, int(entry.z)).xyz, p);
            int verdict = sight(from, p, 0.0, ivec2(0, u_blocker_count), search);
            if (verdict == CLEAR) {
                search.best = search.next;
                search.bound = value;
            }
            search.next += int(verdict != UNFINISHED);
        } else if (search.next >= u_node_count) {
            is_finished = search.best >= 0 || search.bound >= ceiling;
            if (!is_finished) {
                search.bound += raise * exp2(float(-1 - search.best));
                search.best--;
                search.next = 0;
            }
        }
    }
    return is_finished;
}
