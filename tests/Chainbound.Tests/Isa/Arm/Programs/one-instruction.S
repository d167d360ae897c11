/* Runs each case of cases.S on its state from states.bin, and writes all states out afterwards.
   A state is 128 words: r0 to r15, APSR, FPSCR, a signal number, a spare, d0 to d31, four spares, and memory. */
    .syntax unified
    .arch armv7-a
    .fpu neon

    .section .cases, "ax"
#include "cases.S"

    .text
    .arm
    .globl _start
_start:
    ldr r0, =signal_stack
    mov r1, #0
    mov r7, #186                        /* sigaltstack */
    svc #0
    .irp signal, 4, 7, 11               /* SIGILL, SIGBUS and SIGSEGV */
    mov r0, #\signal
    ldr r1, =signal_action
    mov r2, #0
    mov r3, #8
    mov r7, #174                        /* rt_sigaction */
    svc #0
    .endr
    ldr r0, =states

run:
    ldr r1, =current
    str r0, [r1]
    add r1, r0, #80
    vldmia r1!, {d0-d15}
    vldmia r1, {d16-d31}
    ldrd r2, r3, [r0, #64]
    msr APSR_nzcvqg, r2
    vmsr fpscr, r3
    .inst 0xe890ffff                    /* ldm r0, {r0-pc} */

faulted:
    mov r2, r0
    ldr r0, =current
    ldr r0, [r0]
    str r2, [r0, #72]
    b next

    .thumb
    .balign 4
after_thumb:
    bx pc
    nop
    .arm
after_a32:
    mcr p15, 0, r0, c13, c0, 2          /* The thread register holds r0 meanwhile. */
    ldr r0, =current
    ldr r0, [r0]
    .inst 0xe9807ffe                    /* stmib r0, {r1-lr} */
    mrc p15, 0, r1, c13, c0, 2
    str r1, [r0]
    mrs r2, APSR
    vmrs r3, fpscr
    strd r2, r3, [r0, #64]
    add r1, r0, #80
    vstmia r1!, {d0-d15}
    vstmia r1, {d16-d31}

next:
    add r0, r0, #512
    ldr r2, =states_end
    cmp r0, r2
    bne run
    mov r0, #1
    ldr r1, =states
    sub r2, r2, r1
    mov r7, #4                          /* write */
    svc #0
    mov r0, #0
    mov r7, #1                          /* exit */
    svc #0

    .data
states:
    .incbin "states.bin"
states_end:
current:
    .word 0
signal_action:
    .word faulted, 0x48000000, 0, 0, 0  /* SA_NODEFER and SA_ONSTACK */
signal_stack:
    .word 1f, 0, 16384
1:  .zero 16384
