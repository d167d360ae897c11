/* Plans the speeds along a path of twenty segments, so that a machine tool takes each corner and can stop at the end. */
#include "../common/real.h"

enum { SEGMENTS = 20 };

#define ACCELERATION 800.0f
#define DEVIATION 0.05f

struct vector { float x, y, z; } path[SEGMENTS + 1] = {
    {0, 0, 5}, {10, 0, 5}, {10, 0, -1}, {40, 0, -1}, {44, 1, -1}, {47, 3, -1}, {49, 6, -1}, {50, 10, -1}, {50, 30, -1}, {48, 34, -1}, {44, 36, -1},
    {20, 36, -1}, {20, 20, -1}, {14, 20, -1}, {14, 36, -1}, {10, 36, -1}, {10, 4, -1}, {10, 0, -1}, {10, 0, 5}, {5, 0, 5}, {0, 0, 5},
};
float feed = 120;
struct segment { float length, entry, cruise, rising, steady, falling; } plan[SEGMENTS + 1];

INLINE float lower(float a, float b) { return a < b ? a : b; }
INLINE float reachable(float speed, float length) { return root(speed * speed + 2 * ACCELERATION * length); }

int main(void)
{
    struct vector before = {0, 0, 0};
    for (int i = 0; i < SEGMENTS; i++) {
        struct vector way = {path[i + 1].x - path[i].x, path[i + 1].y - path[i].y, path[i + 1].z - path[i].z};
        float length = root(way.x * way.x + way.y * way.y + way.z * way.z) + 1e-6f;
        way = (struct vector){way.x / length, way.y / length, way.z / length};
        float half_sine = root(limit((1 + way.x * before.x + way.y * before.y + way.z * before.z) / 2, 0, 0.9999f));
        plan[i].length = length;
        plan[i].cruise = magnitude(way.z) > 0.1f ? lower(feed, 30 / magnitude(way.z)) : feed;
        plan[i].entry = i == 0 ? 0 : lower(root(ACCELERATION * DEVIATION * half_sine / (1 - half_sine)), lower(plan[i].cruise, plan[i - 1].cruise));
        before = way;
    }
    plan[SEGMENTS].entry = 0;
    for (int i = SEGMENTS - 1; i >= 0; i--) {
        plan[i].entry = lower(plan[i].entry, reachable(plan[i + 1].entry, plan[i].length));
    }
    for (int i = 0; i < SEGMENTS; i++) {
        struct segment *segment = &plan[i];
        float entry = segment->entry, leaving = plan[i + 1].entry = lower(plan[i + 1].entry, reachable(entry, segment->length));
        float peak = segment->cruise = lower(segment->cruise, root(ACCELERATION * segment->length + (entry * entry + leaving * leaving) / 2));
        segment->rising = (peak - entry) / ACCELERATION;
        segment->falling = (peak - leaving) / ACCELERATION;
        segment->steady = (segment->length - (segment->rising * (peak + entry) + segment->falling * (peak + leaving)) / 2) / peak;
    }
    return 0;
}
