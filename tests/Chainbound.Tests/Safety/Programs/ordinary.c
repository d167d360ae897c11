/* Loops whose bound a person sees at once. */
struct ring { uint8_t head, tail, data[16]; };
struct channel { uint8_t count; int16_t samples[8]; };
#define RING ((struct ring *)in)
#define CHANNELS ((struct channel *)in)

TASK(masked_ring) { unsigned head = A & 15, tail = B & 15; while (tail != head) { sink += BYTES[tail]; tail = (tail + 1) & 15; } }
TASK(free_running_ring) { while (RING->tail != RING->head) { sink += RING->data[RING->tail & 15]; RING->tail++; } }
TASK(ring_with_a_budget) { for (int k = 0; k < 8 && RING->tail != RING->head; k++) { sink += RING->data[RING->tail & 15]; RING->tail++; } }
TASK(byte_counted_down) { uint8_t n = A; while (n--) sink++; }
TASK(byte_that_starts_at_zero) { uint8_t n = A; do sink++; while (--n); }
TASK(byte_from_one_to_another) { for (uint8_t i = A; i != (uint8_t)B; i++) sink++; }
TASK(between_two_values) { for (unsigned i = A & 31; i < (B & 63); i++) sink++; }
TASK(clamped_counts) {
    for (int c = 0; c < 4; c++) { int n = CHANNELS[c].count < 8 ? CHANNELS[c].count : 8; for (int i = 0; i < n; i++) CHANNELS[c].samples[i] += c; }
}
TASK(chunks) { unsigned n = A & 255; while (n) { unsigned chunk = n > 16 ? 16 : n; tick(); n -= chunk; } }
TASK(remainders) { SPIN(A % 3); SPIN(B % 11); }
TASK(lowest_bit) { unsigned x = A; if (!x) return; while (!(x & 1)) { x >>= 1; sink++; } }

static const struct command { unsigned id; void (*run)(void); } commands[] = { { 1, tick }, { 2, work }, { 5, tick } };
APART const struct command *find(unsigned id) { for (int i = 0; i < 3; i++) if (commands[i].id == id) return &commands[i]; return 0; }
TASK(command_or_null) { const struct command *command = find(A); if (command) command->run(); }
