/* Model-predictive control of a crane's trolley and its swinging load, by projected gradient steps. */
#include "../common/real.h"

enum { STATES = 4, HORIZON = 12, ITERATIONS = 15 };

/* Distance from the goal, speed, angle of the rope, and its rate. */
float measured[STATES] = {-2.5f, 0.3f, 0.04f, -0.02f};
float plan[HORIZON], command;

static const float model[STATES][STATES] = {{1, 0.2f, 0, 0}, {0, 0.98f, 0, 0}, {0, 0, 0.951f, 0.197f}, {0, 0, -0.483f, 0.951f}};
static const float input[STATES] = {0.02f, 0.2f, -0.005f, -0.049f};
static const float weight[STATES] = {1, 0.5f, 30, 4};

int main(void)
{
    float states[HORIZON + 1][STATES];
    for (int i = 0; i < STATES; i++) {
        states[0][i] = measured[i];
    }
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        for (int t = 0; t < HORIZON; t++) {
#pragma GCC unroll 4
            for (int row = 0; row < STATES; row++) {
                const float *now = states[t], *factors = model[row];
                states[t + 1][row] = factors[0] * now[0] + factors[1] * now[1] + factors[2] * now[2] + factors[3] * now[3] + input[row] * plan[t];
            }
        }

        /* The gradient comes from running the transposed model backwards. */
        float costate[STATES] = {0, 0, 0, 0}, moved = 0;
        for (int t = HORIZON - 1; t >= 0; t--) {
            float pull[STATES], gradient = 0.3f * plan[t];
#pragma GCC unroll 4
            for (int i = 0; i < STATES; i++) {
                pull[i] = costate[i] + weight[i] * states[t + 1][i];
                gradient += input[i] * pull[i];
            }
#pragma GCC unroll 4
            for (int i = 0; i < STATES; i++) {
                costate[i] = model[0][i] * pull[0] + model[1][i] * pull[1] + model[2][i] * pull[2] + model[3][i] * pull[3];
            }
            float next = limit(plan[t] - 0.08f * gradient, -1, 1);
            moved += magnitude(next - plan[t]);
            plan[t] = next;
        }
        if (moved < 1e-4f) {
            break;
        }
    }
    command = plan[0];
    for (int t = 1; t < HORIZON; t++) {
        plan[t - 1] = plan[t];
    }
    return 0;
}
