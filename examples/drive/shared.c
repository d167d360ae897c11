#include "drive.h"

IN(".device") volatile int16_t shunt_adc[AXES][2], vibration_adc[WINDOW];
IN(".device") volatile uint16_t encoder[AXES], pwm_compare[AXES][PHASES];
IN(".device") volatile int32_t target_position[AXES];
IN(".mailbox") volatile int32_t wanted_milliamps[AXES], speed_percent;

float regulate(const struct regulator *regulator, float *sum, float error)
{
    *sum = limit(*sum + regulator->integral * error, -regulator->limit, regulator->limit);
    return limit(regulator->proportional * error + *sum, -regulator->limit, regulator->limit);
}

struct rotation rotation_by(float angle)
{
    return (struct rotation){cos_of(angle), sin_of(angle)};
}
