/* Votes on ten signals from three redundant lanes, and shuts out a lane that keeps disagreeing. */
#include "../common/fixed.h"

enum { SIGNALS = 10, LANES = 3, SHUT_OUT = 200 };

int16_t lanes[SIGNALS][LANES] = {
    {1200, 1203, 1198}, {-340, -338, 900}, {15, 14, 17}, {8000, 7990, 8012}, {0, 4100, 4096},
    {-20, -22, -19}, {660, 661, 659}, {3000, -3000, 40}, {275, 270, 281}, {-9000, -9004, -8991},
};
int32_t voted[SIGNALS], usable_lanes[SIGNALS];

static int32_t faults[SIGNALS][LANES], bias[SIGNALS][LANES];
static const int16_t tolerance[SIGNALS] = {30, 30, 10, 120, 60, 10, 25, 80, 25, 150};

int main(void)
{
    for (int s = 0; s < SIGNALS; s++) {
        int32_t values[LANES], sum = 0, count = 0;
        for (int lane = 0; lane < LANES; lane++) {
            values[lane] = lanes[s][lane] - bias[s][lane] / 16;
            if (faults[s][lane] < SHUT_OUT) {
                sum += values[lane];
                count++;
            }
        }
        int32_t vote = count == LANES ? median3(values[0], values[1], values[2]) : count > 0 ? sum / count : voted[s];

        /* A change of lanes must not show as a step. */
        voted[s] = count == usable_lanes[s] ? vote : slew(voted[s], vote, tolerance[s]);
        usable_lanes[s] = count;
        for (int lane = 0; lane < LANES; lane++) {
            int32_t error = values[lane] - vote;
            faults[s][lane] = debounce(faults[s][lane], absolute(error) > tolerance[s]);
            if (faults[s][lane] == 0) {
                bias[s][lane] = clamp(bias[s][lane] + clamp(error, -1, 1), -8 * tolerance[s], 8 * tolerance[s]);
            }
        }
    }
    return 0;
}
