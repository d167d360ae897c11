/* Active damping of a machine bed: six second-order sections and a limiter on each of three accelerometers. */
#include "../common/fixed.h"

enum { CHANNELS = 3, SECTIONS = 6, BLOCK = 32 };

int16_t acceleration[BLOCK][CHANNELS] = {{900, -300, 40}, {15000, 2200, -70}, {-21000, 4100, 10}, {8000, -5200, 90}, {-2500, 1800, -30}};
int16_t force[BLOCK][CHANNELS];

static struct delays state[CHANNELS][SECTIONS];
static int32_t envelope[CHANNELS];
static const struct section cascade[SECTIONS] = {
    {16020, -32040, 16020, -32032, 15664}, {15400, -29290, 15400, -29290, 14416}, {14700, -23790, 14700, -23790, 13016},
    {14900, -21070, 14900, -21070, 13416}, {24000, -30100, 9300, -17500, 4316}, {1601, 3201, 1601, -15447, 5461},
};

int main(void)
{
    for (int i = 0; i < BLOCK; i++) {
        for (int c = 0; c < CHANNELS; c++) {
            int32_t value = acceleration[i][c];
#pragma GCC unroll 6
            for (int s = 0; s < SECTIONS; s++) {
                value = biquad(&cascade[s], &state[c][s], value);
            }
            envelope[c] = low_pass(envelope[c], absolute(value), absolute(value) > envelope[c] ? 16000 : 300);
            force[i][c] = envelope[c] > 12000 ? -value * 12000 / envelope[c] : -value;
        }
    }
    return 0;
}
