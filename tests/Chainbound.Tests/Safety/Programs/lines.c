/* True facts on source loops that compilers reshape. Each comment counts the iterations of the loop on its line. */
unsigned char text[2][40] = { "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa" };
unsigned position, zero;
APART int next(void) { sink++; return text[0][position++]; }
APART unsigned hidden(unsigned value) { return value + zero; }
#define WALK(string) for (unsigned char *p = (string); *p; p++) sink++
#define DRAIN_IF(wanted) if (wanted) while (next())

TASK(loop_in_a_macro) {
    for (unsigned i = 0; i < A % 3; i++) WALK(text[i]); // 0 to 2
}
TASK(macro_in_an_endless_loop) { unsigned i = 0;
    while (1) { // 1 to 2
        WALK(text[i]);
        if (++i >= A % 3) break;
    }
}
TASK(call_shared_with_the_way_in) { position = 30;
    int c = next();
    while (c) { // 5 to 5
        work();
        c = next();
    }
}
TASK(guard_in_a_macro) { position = 30;
    DRAIN_IF(A); // 5 to 5
}
TASK(unrolled_and_tested_first) { unsigned n = hidden(16) * 2;
#pragma GCC unroll 2
    for (unsigned i = 0; i < n; i++) // 32 to 32
        tick();
}
TASK(begun_again_by_a_goto) { unsigned n = hidden(3), i;
again:
    for (i = 0; i < n; i++) { // 2 to 3
        if (++sink % 16 && i == 1) goto again;
    }
}
TASK(begun_again_by_an_endless_loop) { unsigned n = hidden(3), rounds = hidden(5), i;
    while (1) {
        for (i = 0; i < n; i++) { // 3 to 3
            if (i == 2 && --rounds) break;
            sink++;
        }
        if (i >= n) break;
    }
}
