#include "station.h"

static struct channel pressures[PUMPS];
static struct pid regulators[PUMPS];
static int32_t speeds[PUMPS];
int32_t wanted_pressure = 1600;

static const struct gains gains = {21000, 400, 9000, 900};
static const struct point pump_curve[] = {{0, 0}, {400, 1200}, {1200, 2100}, {2400, 2950}};

void pump_sample(void)
{
    for (int p = 0; p < PUMPS; p++) {
        condition(&pressures[p], pressure_adc[p]);
    }
}

void pump_control(void)
{
    for (int p = 0; p < PUMPS; p++) {
        /* A restless pressure means cavitation, which a lower speed ends. */
        int32_t goal = wanted_pressure - clamp(pressures[p].spread - 150, 0, 400);
        int32_t speed = CURVE(pump_curve, goal) + pid_step(&gains, &regulators[p], goal - pressures[p].value);
        speeds[p] = slew(speeds[p], clamp(speed, 0, 3000), 15);
        pump_speed[p] = speeds[p];
    }
}
