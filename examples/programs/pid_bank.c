/* The twelve heating zones of an extruder, each with a PID controller, over ten ticks. Temperatures are in 0.1 K. */
#include "../common/fixed.h"

enum { ZONES = 12, TICKS = 10 };

int32_t wanted[ZONES] = {1600, 1750, 1850, 1900, 1950, 2000, 2050, 2100, 2100, 2150, 2150, 2200};
int32_t measured[ZONES] = {1580, 1790, 1700, 1905, 1930, 2080, 2040, 1500, 2110, 2149, 2160, 2190};
int32_t heater[TICKS][ZONES], fan[TICKS][ZONES];

static int32_t ramp[ZONES];
static struct pid regulators[ZONES];
static const struct gains far = {90000, 0, 30000, 1000}, near = {52000, 1400, 70000, 1000};

int main(void)
{
    for (int tick = 0; tick < TICKS; tick++) {
        for (int z = 0; z < ZONES; z++) {
            ramp[z] = slew(larger(ramp[z], measured[z] - 200), wanted[z], 25);
            int32_t error = ramp[z] - measured[z];
            int32_t power = pid_step(absolute(error) > 100 ? &far : &near, &regulators[z], error);
            heater[tick][z] = larger(power, 0);
            fan[tick][z] = power < -50 ? smaller(-2 * power, 1000) : 0;
            measured[z] += power / 128;
        }
    }
    return 0;
}
