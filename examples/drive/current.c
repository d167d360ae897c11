/* Field-oriented control. Its state lies in the scratchpad, where no other core can delay an access. */
#include "drive.h"

#define BUS_VOLTS 48.0f

enum { POLE_PAIRS = 4, PWM_PERIOD = 2000 };

IN(".scratchpad") static struct axis {
    struct rotation rotor;
    float direct, quadrature, direct_sum, quadrature_sum, direct_volts, quadrature_volts;
} axes[AXES];

static const struct regulator winding = {2.4f, 0.35f, 27.0f};

void current_sample(void)
{
    for (int a = 0; a < AXES; a++) {
        struct axis *axis = &axes[a];
        float alpha = shunt_adc[a][0] * 0.01f;
        float beta = (alpha + shunt_adc[a][1] * 0.02f) * 0.57735f;
        axis->rotor = rotation_by((int16_t)(encoder[a] * POLE_PAIRS) * (PI / 32768));
        axis->direct = alpha * axis->rotor.cos + beta * axis->rotor.sin;
        axis->quadrature = beta * axis->rotor.cos - alpha * axis->rotor.sin;
    }
}

void current_control(void)
{
    for (int a = 0; a < AXES; a++) {
        struct axis *axis = &axes[a];
        float direct = regulate(&winding, &axis->direct_sum, -axis->direct);
        float quadrature = regulate(&winding, &axis->quadrature_sum, wanted_milliamps[a] * 0.001f - axis->quadrature);
        float length = root(direct * direct + quadrature * quadrature);
        float scale = length > winding.limit ? winding.limit / length : 1;
        axis->direct_volts = direct * scale;
        axis->quadrature_volts = quadrature * scale;
    }
}

void current_actuate(void)
{
    for (int a = 0; a < AXES; a++) {
        const struct axis *axis = &axes[a];
        float alpha = axis->direct_volts * axis->rotor.cos - axis->quadrature_volts * axis->rotor.sin;
        float beta = (axis->direct_volts * axis->rotor.sin + axis->quadrature_volts * axis->rotor.cos) * 0.86603f;
        float volts[PHASES] = {alpha, beta - alpha / 2, -beta - alpha / 2};
        float middle = volts[1] < volts[2] ? limit(volts[0], volts[1], volts[2]) : limit(volts[0], volts[2], volts[1]);
        for (int p = 0; p < PHASES; p++) {
            pwm_compare[a][p] = (uint16_t)(limit(0.5f + (volts[p] + middle / 2) / BUS_VOLTS, 0.02f, 0.98f) * PWM_PERIOD);
        }
    }
}
