/* Sensorless field-oriented control of a fan motor in fixed point, for eight PWM periods. */
#include "../common/fixed.h"

enum { PERIODS = 8 };

int16_t shunts[PERIODS][2] = {{4000, -2000}, {3700, -500}, {2800, 1000}, {1500, 2400}, {0, 3500}, {-1500, 4000}, {-2800, 3900}, {-3700, 3200}};
int32_t wanted_speed = 2400;
uint16_t compare[PERIODS][3];

static struct winding { int32_t volts, modelled, back_emf; } alpha, beta;
static int32_t angle, speed;
static struct pid speed_loop, direct_loop, quadrature_loop;
static const struct gains speed_gains = {50000, 300, 0, 12000}, current_gains = {30000, 4000, 0, 23000};

/* A sliding-mode observer: what keeps the model on the measured current is the back EMF. */
INLINE void observe(struct winding *winding, int32_t current)
{
    int32_t correction = clamp((winding->modelled - current) * 6, -14000, 14000);
    winding->modelled = q15(winding->modelled, 30500) + q15(winding->volts - correction, 4200);
    winding->back_emf = low_pass(winding->back_emf, correction, 5000);
}

int main(void)
{
    int32_t wanted_current = pid_step(&speed_gains, &speed_loop, wanted_speed - speed);
    for (int i = 0; i < PERIODS; i++) {
        int32_t a = shunts[i][0], b = q15(a + 2 * shunts[i][1], 18919), s = sine(angle), c = cosine(angle);
        observe(&alpha, a);
        observe(&beta, b);
        int32_t lag = -q15(alpha.back_emf, c) - q15(beta.back_emf, s);
        speed = clamp(speed + lag / 128, -6000, 6000);
        angle = (angle + speed + lag / 8) & 0xFFFF;

        int32_t weakening = -larger(absolute(speed) - 4000, 0);
        int32_t direct = pid_step(&current_gains, &direct_loop, weakening - q15(a, c) - q15(b, s));
        int32_t room = square_root(23000 * 23000 - direct * direct);
        int32_t quadrature = clamp(pid_step(&current_gains, &quadrature_loop, wanted_current - q15(b, c) + q15(a, s)), -room, room);
        alpha.volts = q15(direct, c) - q15(quadrature, s);
        beta.volts = q15(direct, s) + q15(quadrature, c);

        int32_t volts[3] = {alpha.volts, q15(beta.volts, 28378) - alpha.volts / 2, -q15(beta.volts, 28378) - alpha.volts / 2};
        int32_t common = median3(volts[0], volts[1], volts[2]) / 2;
        for (int p = 0; p < 3; p++) {
            compare[i][p] = clamp(1000 + (volts[p] + common) / 24, 20, 1980);
        }
    }
    return 0;
}
