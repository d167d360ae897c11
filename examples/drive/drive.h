/* A servo drive of three axes, in SI units. Core 0 controls the currents, core 1 the motion, and core 2 watches the bearings. */
#ifndef DRIVE_H
#define DRIVE_H

#include "../common/real.h"

#define IN(name) __attribute__((section(name)))

enum { AXES = 3, PHASES = 3, WINDOW = 64 };

/* Device registers. */
extern volatile int16_t shunt_adc[AXES][2], vibration_adc[WINDOW];
extern volatile uint16_t encoder[AXES], pwm_compare[AXES][PHASES];
extern volatile int32_t target_position[AXES];

/* The uncached mailbox: all that passes between the cores. */
extern volatile int32_t wanted_milliamps[AXES], speed_percent;

struct regulator { float proportional, integral, limit; };
struct rotation { float cos, sin; };

/* Every core calls these, from both instruction sets on ARM. */
float regulate(const struct regulator *regulator, float *sum, float error);
struct rotation rotation_by(float angle);

#endif
