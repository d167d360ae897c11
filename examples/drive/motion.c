/* Plans each axis's way to its target, and follows it with cascaded position and speed loops. */
#include "drive.h"

#define STEP 0.001f
#define RADIANS_PER_COUNT (PI / 32768)

enum { SMOOTHING = 16 };

static struct axis {
    int32_t count;
    float position, speed, load, amps;
    float planned_position, planned_speed, recent_speeds[SMOOTHING];
    float smooth_position, smooth_speed, smooth_acceleration, position_sum, speed_sum;
} axes[AXES];

static const struct regulator position_loop = {40.0f, 0.02f, 60.0f};
static const struct regulator speed_loop = {0.18f, 0.004f, 18.0f};

/* An observer of position, speed and load. */
void motion_observe(void)
{
    for (int a = 0; a < AXES; a++) {
        struct axis *axis = &axes[a];
        axis->count = clamp(axis->count + (int16_t)(encoder[a] - axis->count), -(1 << 24), 1 << 24);
        float surprise = axis->count * RADIANS_PER_COUNT - axis->position;
        axis->position += STEP * axis->speed + 0.6f * surprise;
        axis->speed += STEP * 900 * (axis->amps - axis->load) + 120 * surprise;
        axis->load = limit(axis->load - 9 * surprise, -20, 20);
    }
}

/* A trapezoid of speed, and a moving average over it that limits the jerk. */
void motion_plan(void)
{
    float fastest = 3.0f * clamp(speed_percent, 10, 100);
    for (int a = 0; a < AXES; a++) {
        struct axis *axis = &axes[a];
        float way = target_position[a] * RADIANS_PER_COUNT - axis->planned_position;
        float allowed = limit(root(2 * 2000 * magnitude(way)), 0, fastest);
        axis->planned_speed += limit((way < 0 ? -allowed : allowed) - axis->planned_speed, -2000 * STEP, 2000 * STEP);
        axis->planned_position += STEP * axis->planned_speed;

        float sum = 0, newer = axis->planned_speed;
        for (int i = 0; i < SMOOTHING; i++) {
            float older = axis->recent_speeds[i];
            axis->recent_speeds[i] = newer;
            sum += newer;
            newer = older;
        }
        axis->smooth_acceleration = (sum / SMOOTHING - axis->smooth_speed) / STEP;
        axis->smooth_speed = sum / SMOOTHING;
        axis->smooth_position += STEP * axis->smooth_speed;
    }
}

void motion_control(void)
{
    for (int a = 0; a < AXES; a++) {
        struct axis *axis = &axes[a];
        float speed = axis->smooth_speed + regulate(&position_loop, &axis->position_sum, axis->smooth_position - axis->position);
        float cogging = 0.12f * rotation_by((int16_t)(axis->count * 24) * RADIANS_PER_COUNT).sin;
        float ahead = axis->smooth_acceleration / 900 + axis->load + cogging;
        axis->amps = limit(ahead + regulate(&speed_loop, &axis->speed_sum, speed - axis->speed), -20, 20);
        wanted_milliamps[a] = (int32_t)(axis->amps * 1000);
    }
}
