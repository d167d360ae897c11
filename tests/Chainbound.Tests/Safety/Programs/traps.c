/* Runs that are longer than a careless analysis finds. */
unsigned global, other, *pointer;
unsigned char buffer[16];

TASK(exit_of_a_peeled_iteration) { unsigned n = A & 15; if (n > 5) work(); while (n--) sink++; work(); }
TASK(exclusive_only_within_an_iteration) { unsigned x = A & 15; for (int i = 0; i < 6; i++) { if (x < 3) work(); tick(); if (x > 4) work(); x += B & 1; } }

/* clang -Oz makes room for n by pushing a callee-saved register. */
TASK(local_in_a_pushed_slot) { unsigned n = 1; set(&n, 100); SPIN(n & 127); }
TASK(copy_of_a_changed_local) { unsigned n = A & 255, m = n; set(&n, 200); if (m < 4) SPIN(n & 255); }
TASK(copy_of_a_changed_global) { global = A; unsigned m = global; pointer = B & 1 ? &global : &other; tick(); *pointer = 200; if (m < 4) SPIN(global & 255); }

APART void store_in_ram(unsigned *place) { if ((uintptr_t)place >= 0x7fe00000 && (uintptr_t)place < 0x7ff00000) *place = 100; }
TASK(pointer_checked_against_ram) { unsigned n = 1; store_in_ram(A & 1 ? &n : &global); SPIN(n & 127); }
APART void store_beside(unsigned char *to, unsigned char *from, unsigned i) {
    volatile uintptr_t distance = (uintptr_t)to - (uintptr_t)from;
    *(unsigned char *)((uintptr_t)(from + i) + distance) = 100;
}
TASK(pointer_from_a_distance) { unsigned char x[4] = { 1, 1, 1, 1 }, y[4]; store_beside(A & 4 ? x : buffer, y, A & 3); SPIN(x[1]); }
TASK(pointer_copied_in_bytes) {
    unsigned n = 1, *p = &n, *q;
    for (unsigned i = 0; i < sizeof p; i++) ((volatile char *)&q)[i] = ((volatile char *)&p)[i];
    *q = 90; SPIN(n & 127);
}
TASK(pointer_selected_by_a_mask) {
    unsigned n = 1; uintptr_t mask = -(uintptr_t)(A & 1);
    *(unsigned *)(((uintptr_t)&n & mask) | ((uintptr_t)&global & ~mask)) = 90; SPIN(n & 127);
}
TASK(partial_store) { volatile union { unsigned word; unsigned char bytes[4]; } u; u.word = A & 3; u.bytes[B & 1] = 2; SPIN(u.word & 1023); }
TASK(unaligned_store) { volatile unsigned words[3] = { 1, 1, 1 }; unsigned value = 0x40404040; memcpy((char *)words + (A & 7), &value, 4); SPIN(words[1] & 255); }
APART void calls(void) { tick(); tick(); sink++; }
TASK(call_below_a_variable_array) { volatile unsigned array[(A & 7) + 1]; array[0] = 1; calls(); sink = array[0]; }

TASK(counter_that_wraps) { for (unsigned i = 0xfffffff0u + (A & 7); i > 5; i += 3) sink++; }
TASK(limit_raised_late) { global = 700; for (unsigned i = 0; i < global; i++) { if (i == 600 && A == 3) global = 900; sink++; } }
TASK(test_skipped_once) { for (unsigned i = 0;; i++) { if (i == 700 && A == 1) continue; if (i == 700 || i == 900) break; sink++; } }
TASK(sign_extension) { long long sum = (int)A; sum += B; if (sum > 0x7fffffffLL) work(); if (sum < 0) work(); if ((uint16_t)A != (int16_t)A) work(); }
TASK(carries) { unsigned sum; int rest; if (__builtin_add_overflow(A, B, &sum)) work(); if (__builtin_sub_overflow((int)A, (int)B, &rest)) work(); SPIN(sum & 7); }

APART void upper_half(unsigned value) { if (value >= 0x80000000u) work(); }
TASK(unsigned_argument) { upper_half(A); sink++; } // facts arguments: [{function: upper_half, index: 0, min: 0, max: 4294967295}]
struct node { struct node *left, *right; unsigned value; } leaf = { 0, 0, 3 }, middle = { &leaf, &leaf, 2 }, root = { &middle, &middle, 1 };
APART void walk(struct node *node, unsigned *sum) { if (node) { walk(node->left, sum); *sum += node->value; walk(node->right, sum); sink++; } }
TASK(store_from_a_recursion) { unsigned sum = 0; walk(&root, &sum); SPIN(sum & 31); } // facts recursion: [{function: walk, depth: 4}]
