/* Decides on a plant's four shutdowns by walking fault trees that an engineer configures. */
#include "../common/fixed.h"

enum { NODES = 32, SENSORS = 8, TRIPS = 4 };
enum kind { ABOVE, BELOW, BOTH, EITHER };

/* A gate names two nodes; a comparison names a sensor and a threshold. */
struct node { uint8_t kind, first; int16_t second; } nodes[NODES] = {
    {EITHER, 4, 5}, {BOTH, 5, 6}, {EITHER, 6, 7}, {BOTH, 4, 12}, {BOTH, 8, 9}, {EITHER, 10, 11}, {BOTH, 12, 13}, {EITHER, 14, 8},
    {ABOVE, 0, 900}, {ABOVE, 1, 900}, {BELOW, 2, 150}, {BOTH, 15, 16}, {ABOVE, 3, 2400}, {EITHER, 16, 17}, {BELOW, 4, 40},
    {ABOVE, 5, 700}, {BELOW, 6, 300}, {ABOVE, 7, 1200},
};
int16_t sensors[SENSORS] = {930, 870, 410, 2500, 95, 720, 340, 800};
int32_t trips[TRIPS];

static __attribute__((noinline)) int holds(uint32_t index)
{
    const struct node *node = &nodes[index % NODES];
    if (node->kind < BOTH) {
        int32_t value = sensors[node->first % SENSORS];
        return node->kind == ABOVE ? value > node->second : value < node->second;
    }
    int count = holds(node->first) + holds(node->second);
    return node->kind == BOTH ? count == 2 : count > 0;
}

int main(void)
{
    for (int trip = 0; trip < TRIPS; trip++) {
        trips[trip] = debounce(trips[trip], holds(trip));
    }
    return 0;
}
