/* Each TASK is an entry. The tests put their inputs into the initial value of 'in'. */
#include <stdint.h>
#include <string.h>
#define TASK(name) void task_##name(void)
#define APART __attribute__((noinline))
#define SPIN(count) for (unsigned left = (count); left; left--) sink++
#define A in[0]
#define B in[1]
#define BYTES ((unsigned char *)(in + 2))
unsigned in[18] = { 1 };
volatile unsigned sink;
APART void work(void) { for (int i = 0; i < 40; i++) sink += i; }
APART void tick(void) { sink++; }
APART void set(unsigned *place, unsigned value) { if (B & 1) { tick(); *place = value; } }
int main(void) { return 0; }
